//go:build window || wine

package main

import (
	"encoding/json"
	"errors"
	"net"
	"os"

	"tailgate/input"
	"tailgate/input/wheel/wheeltest"
	"tailgate/sim"
)

// handsAddress names the variable that tells the window program where a test gives its movements.
const handsAddress = "TAILGATE_TEST_HANDS"

// movement is one thing done to the wheel.
type movement struct {
	Wake, Unplug, Replug bool
	Press                []input.Button
	Hold                 *sim.Controls
}

// plugInVirtualWheel gives the window program a G29 if a test asks for one. SDL's virtual joystick
// exists only inside one process, so the test moves it through a socket.
func plugInVirtualWheel() {
	address := os.Getenv(handsAddress)
	if os.Args[1] != "run" || address == "" {
		return
	}
	g29, plugErr := wheeltest.AttachG29()
	test, dialErr := net.Dial("tcp", address)
	if err := errors.Join(plugErr, dialErr); err != nil {
		panic(err)
	}
	go obey(g29, test)
}

func obey(g29 *wheeltest.G29, test net.Conn) {
	for decoder := json.NewDecoder(test); ; {
		var m movement
		if decoder.Decode(&m) != nil {
			return
		}
		switch {
		case m.Wake:
			g29.Wake()
		case m.Unplug:
			g29.Unplug()
		case m.Replug:
			if err := g29.Replug(); err != nil {
				panic(err)
			}
		case m.Hold != nil:
			g29.Steer(m.Hold.WheelRad)
			g29.Pedals(m.Hold.Throttle, m.Hold.Brake)
		}
		for _, button := range m.Press {
			g29.Press(button)
		}
		_, _ = test.Write([]byte{0}) // the test may be over
	}
}
