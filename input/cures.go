package input

import (
	"fmt"
	"regexp"
	"runtime"
)

const (
	calibrateCommand = "'tailgate wheel --calibrate'"
	permissionCure   = "Copy tailgate's udev rule, 70-tailgate-wheel.rules, to /etc/udev/rules.d and plug the device in again. " +
		"Or run 'sudo usermod -aG input $USER' and log in again."
	// logitechCure gives a Logitech wheel its driver on Windows.
	logitechCure = "Install Logitech G HUB (Logitech Gaming Software for a G25 or G27), leave it running, and plug the wheel in again."
	// g923PlayStationMode is the id of a G923 for PlayStation until a driver switches it.
	g923PlayStationMode USBID = "046d:c267"
)

// forThisSystem chooses between two cures.
func forThisSystem(linux, windows string) string {
	if runtime.GOOS == "windows" {
		return windows
	}
	return linux
}

var noWheel = Problem{NoWheel, "No wheel or pad is plugged in.",
	"Check the USB cable and the wheel's mains adapter, and try a port on the computer itself rather than a hub. " +
		"A G29's switch belongs on PS3. A powered wheel turns from stop to stop when it is plugged in.", true}

// wrongModes are the ids that a known wheel has until a switch or a driver makes it itself.
var wrongModes = map[USBID]Problem{
	"046d:c260": {PS4Mode, "The G29's switch is on PS4, where it has no force feedback and coarse steering.",
		"Unplug the wheel, slide the switch above its hub to PS3, and plug it in again.", true},
	g923PlayStationMode: {PS4Mode, "The G923 is still in PlayStation mode, where it has no force feedback.",
		forThisSystem("Install the new-lg4ff driver, which switches it over, and plug the wheel in again.", logitechCure), true},
	"046d:c294": {CompatibilityMode, "The wheel is in compatibility mode, posing as an older model with coarse steering.",
		forThisSystem("It should leave that mode about a second after it is plugged in. If it stays, run 'sudo modprobe hid-logitech', "+
			"remove any lg4ff_no_autoswitch option from /etc/modprobe.d, and plug it in again.", logitechCure), true},
	"046d:c261": {XboxMode, "The G920 is still in Xbox mode, where it offers no joystick.",
		forThisSystem("Install usb-modeswitch ('sudo apt install usb-modeswitch') and plug the wheel in again.", logitechCure), true},
	"046d:c26d": {XboxMode, "The G923 is still in Xbox mode, where it offers no joystick.",
		forThisSystem("Install usb-modeswitch, which has no rule for this wheel. So each time it is plugged in, run "+
			"'sudo usb_modeswitch -v 046d -p c26d -M 0f00010142 -C 0x03 -m 01 -r 01'. Its force needs Linux 6.3 or later.", logitechCure), true},
}

// wrongModeOf passes the old Driving Force and its kin, whose id the newer wheels borrow under their own names.
func wrongModeOf(device Device) (Problem, bool) {
	mode, wrong := wrongModes[device.USB]
	return mode, wrong && (mode.Code != CompatibilityMode || !olderLogitech.MatchString(device.Name))
}

var olderLogitech = regexp.MustCompile(`(?i)Logitech (Driving Force|Formula Force)( EX| RX)?$`)

// wrongMode is wrongModeOf, but lets a G923 that was calibrated in PlayStation mode go on driving in it.
func (s Saved) wrongMode(device Device) (Problem, bool) {
	mode, wrong := wrongModeOf(device)
	_, calibrated := s.calibrations[device.USB]
	return mode, wrong && (device.USB != g923PlayStationMode || !calibrated)
}

// combinedPedals names the driver's setting if its file is known.
func combinedPedals(file string, blocking bool) Problem {
	cure := forThisSystem("Turn off combine_pedals in the wheel's driver, and plug it in again.",
		"Turn off combined pedals in the wheel's software, such as Logitech G HUB, and plug it in again.")
	if file != "" {
		cure = fmt.Sprintf("Run 'echo 0 | sudo tee %s', and turn off combined pedals in any wheel utility that sets it.", file)
	}
	return Problem{CombinedPedals, "The pedals are combined on one axis, so they cannot be told apart when both are pressed, and may both seem half pressed.", cure, blocking}
}

func noForce(device Device) Problem {
	cure := "If it has a motor, install a driver that gives it constant force."
	if known, ok := profileOf(device.USB); ok {
		cure = forThisSystem(known.ForceCure, logitechCure)
	} else if mode, wrong := wrongModeOf(device); wrong {
		cure = mode.Cure
	}
	return Problem{NoForce, fmt.Sprintf("%s offers no force feedback, so it will be limp. It can still drive.", device), cure, false}
}

func noDriver(known profile) Problem {
	return Problem{NoDriver, fmt.Sprintf("A %s is on USB, but no driver has made a joystick of it.", known.Name),
		forThisSystem(known.ForceCure+" Then plug it in again; 'sudo dmesg' shows what the kernel made of it.", logitechCure), true}
}
