//go:build !windows

package main

import (
	"context"
	"os"
	"time"

	"github.com/godbus/dbus/v5"
	"github.com/jezek/xgb"
	"github.com/jezek/xgb/randr"
	"github.com/jezek/xgb/xproto"
)

// refreshPeriod asks the X server how long a monitor takes over one picture, which Ebiten does not say.
// It returns 0 where there is no X server, or where the monitor is virtual and has no rate.
func refreshPeriod(monitor string) time.Duration {
	x, err := xgb.NewConn()
	if err != nil {
		return 0
	}
	defer x.Close()
	if randr.Init(x) != nil {
		return 0
	}
	screen, err := randr.GetScreenResourcesCurrent(x, xproto.Setup(x).DefaultScreen(x).Root).Reply()
	if err != nil {
		return 0
	}
	for _, id := range screen.Outputs {
		output, err := randr.GetOutputInfo(x, id, screen.ConfigTimestamp).Reply()
		if err != nil || string(output.Name) != monitor || output.Crtc == 0 {
			continue
		}
		crtc, err := randr.GetCrtcInfo(x, output.Crtc, screen.ConfigTimestamp).Reply()
		for _, mode := range screen.Modes {
			if err == nil && randr.Mode(mode.Id) == crtc.Mode {
				return periodOf(mode)
			}
		}
	}
	return 0
}

func periodOf(mode randr.ModeInfo) time.Duration {
	if mode.DotClock == 0 {
		return 0
	}
	period := time.Second * time.Duration(mode.Htotal) * time.Duration(mode.Vtotal) / time.Duration(mode.DotClock)
	if mode.ModeFlags&randr.ModeFlagDoubleScan != 0 {
		period *= 2
	}
	if mode.ModeFlags&randr.ModeFlagInterlace != 0 {
		period /= 2
	}
	return period
}

// keepScreenAwake holds off the screen saver until the context ends, because a desktop does not count a wheel as activity.
// It changes no setting, so nothing is left behind by a crash.
func keepScreenAwake(ctx context.Context) {
	go inhibitScreenSaver(ctx)
	x, err := xgb.NewConn()
	if err != nil {
		return
	}
	defer x.Close()
	for ; ctx.Err() == nil; time.Sleep(time.Second / 2) {
		xproto.ForceScreenSaver(x, xproto.ScreenSaverReset)
	}
}

// inhibitScreenSaver asks the desktop itself, since one that runs on Wayland does not heed the X server.
// The request lasts as long as the connection. A desktop without this service is left to the X server.
func inhibitScreenSaver(ctx context.Context) {
	const service = "org.freedesktop.ScreenSaver"
	if bus, err := dbus.Connect(os.Getenv("DBUS_SESSION_BUS_ADDRESS"), dbus.WithContext(ctx)); err == nil {
		bus.Object(service, "/org/freedesktop/ScreenSaver").CallWithContext(ctx, service+".Inhibit", 0, "tailgate", "A participant is driving")
	}
}
