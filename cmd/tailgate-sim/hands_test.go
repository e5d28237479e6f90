//go:build window

package main

import (
	"encoding/json"
	"net"
	"os"
	"path/filepath"

	"tailgate/input"
	"tailgate/input/wheel/wheeltest"
	"tailgate/sim"
)

// handsSocket names the variable that tells the window program where a test gives its movements.
const handsSocket = "TAILGATE_TEST_HANDS"

// movement is one thing done to the wheel.
type movement struct {
	Wake, Unplug, Replug bool
	Press                []input.Button
	Hold                 *sim.Controls
}

// actAsWindowProgram is main, after plugging in a virtual G29 if a test asks for one. SDL's virtual
// joystick exists only inside one process, so the test moves it through a socket.
func actAsWindowProgram() int {
	if os.Args[1] == "run" && os.Getenv(benchmarkFile) != "" {
		return measureFrames()
	}
	if path := os.Getenv(handsSocket); os.Args[1] == "run" && path != "" {
		go obey(must(wheeltest.AttachG29()), must(net.Dial("unix", path)))
	}
	return execute(os.Args[1:])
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

// openWithWheel opens a window with a virtual G29, and returns a function that moves it.
func (d *desk) openWithWheel(args ...string) (*program, func(movement)) {
	path := filepath.Join(programs, d.display[1:]+".sock")
	listener := must(net.Listen("unix", path))
	defer func() { _ = listener.Close() }()
	d.env = append(d.env, handsSocket+"="+path)
	p := d.open(args...)
	conn := must(listener.Accept())
	d.t.Cleanup(func() { _ = conn.Close() })
	return p, func(m movement) {
		// The last press ends the program, which then cannot answer. Whatever else goes wrong shows in the database.
		_ = json.NewEncoder(conn).Encode(m)
		_, _ = conn.Read(make([]byte, 1))
	}
}
