//go:build window && unix

package main

import (
	"bufio"
	"bytes"
	"errors"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/godbus/dbus/v5"
	"github.com/jezek/xgb"
	"github.com/jezek/xgb/screensaver"
	"github.com/jezek/xgb/xproto"
)

// screenshot returns the window's pixels, or none while it cannot be read.
func (p *program) screenshot() []byte {
	x := must(xgb.NewConnDisplay(p.display))
	defer x.Close()
	window := xproto.Drawable(p.windowID())
	size := must(xproto.GetGeometry(x, window).Reply())
	picture, err := xproto.GetImage(x, xproto.ImageFormatZPixmap, window, 0, 0, size.Width, size.Height, 0xffffff).Reply()
	if err != nil {
		return nil
	}
	return picture.Data
}

func TestTheBriefingNamesTheKeysOfTheLayoutInUse(t *testing.T) {
	for layout, keys := range map[string]string{"fr": "Z Q S D P", "ru": "Ц Ф Ы В З"} {
		d := newDesk(t)
		d.run("setxkbmap", layout)
		// Only the window can be asked, so its briefing is compared with one in which the names are typed out.
		briefing := func(id, controls string, wanted func([]byte) bool) (shot []byte) {
			d.write("keys.toml", "[text]\nbriefing = 'Keys:'\nkeyboard_controls = '"+controls+"'")
			p := d.open("run", id, "--protocol", "keys.toml", "--size", "480x270", "--driver", "keyboard", "--render-scale", "0.25")
			p.until("the briefing with "+keys, func() bool {
				shot = p.screenshot()
				if len(shot) == 0 {
					return false
				}
				shot = shot[len(shot)/4:] // below any warning of poor timing
				return wanted(shot)
			})
			p.closeWindow()
			p.exits(0)
			return shot
		}
		typedOut := briefing("a", keys, func(shot []byte) bool { return bytes.Count(shot, []byte{0}) < len(shot)/2 })
		briefing("b", "{W} {A} {S} {D} {P}", func(shot []byte) bool { return bytes.Equal(shot, typedOut) })
	}
}

// screenSaverService stands in for a desktop's.
type screenSaverService struct{ inhibitedBy atomic.Pointer[string] }

func (s *screenSaverService) Inhibit(program, _ string) (uint32, *dbus.Error) { //nolint:unparam // D-Bus methods have this form
	s.inhibitedBy.Store(&program)
	return 1, nil
}

func (d *desk) startScreenSaverService() *screenSaverService {
	const name = "org.freedesktop.ScreenSaver"
	d.write("bus.conf", `<busconfig><listen>unix:path=`+filepath.Join(d.dir, "bus")+`</listen>
		<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>`)
	daemon := d.command("dbus-daemon", "--config-file=bus.conf", "--print-address")
	printed := must(daemon.StdoutPipe())
	if err := daemon.Start(); err != nil {
		d.t.Fatal(err)
	}
	d.t.Cleanup(func() { _ = errors.Join(daemon.Process.Kill(), daemon.Wait()) })
	address := strings.TrimSpace(must(bufio.NewReader(printed).ReadString('\n')))
	d.env = append(d.env, "DBUS_SESSION_BUS_ADDRESS="+address)
	bus, service := must(dbus.Connect(address, dbus.WithContext(d.t.Context()))), &screenSaverService{}
	if err := bus.Export(service, "/org/freedesktop/ScreenSaver", name); err != nil {
		d.t.Fatal(err)
	}
	must(bus.RequestName(name, 0))
	return service
}

func TestTheScreenSaverIsHeldOff(t *testing.T) {
	d := newDesk(t)
	service := d.startScreenSaverService()
	p := d.open(d.runArgs("--driver", "keyboard")...)
	p.until("the request to the desktop", func() bool { return service.inhibitedBy.Load() != nil })

	x := must(xgb.NewConnDisplay(d.display))
	defer x.Close()
	if err := screensaver.Init(x); err != nil {
		t.Fatal(err)
	}
	resets, idleMs := 0, uint32(0)
	p.until("the idle time to start again twice, with no input", func() bool {
		before := idleMs
		idleMs = must(screensaver.QueryInfo(x, xproto.Drawable(xproto.Setup(x).DefaultScreen(x).Root)).Reply()).MsSinceUserInput
		if idleMs < before {
			resets++
		}
		return resets == 2
	})
}
