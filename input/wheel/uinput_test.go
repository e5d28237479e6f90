//go:build kernel && linux && amd64

package wheel_test

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// From linux/uinput.h and linux/input.h.
const (
	uiDevCreate     = 0x5501
	uiSetEvBit      = 0x40045564
	uiSetKeyBit     = 0x40045565
	uiSetAbsBit     = 0x40045567
	uiSetFFBit      = 0x4004556b
	uiBeginFFUpload = 0xc06855c8
	uiEndFFUpload   = 0x406855c9
	uiBeginFFErase  = 0xc00c55ca
	uiEndFFErase    = 0x400c55cb
	evUinput        = 0x0101
	uiFFUpload      = 1

	absX, absY, absZ, absRZ = 0, 1, 2, 5
	firstButton             = 0x120
	ffConstant              = 0x52
	ffGain                  = 0x60
	ffAutocenter            = 0x61
	// directionLeft is the direction in which Linux has a positive level push.
	directionLeft = 0x4000
)

type inputEvent struct {
	Time       unix.Timeval
	Type, Code uint16
	Value      int32
}

type ffEffect struct {
	Type, ID, Direction uint16
	_                   [2]uint16
	LengthMs, DelayMs   uint16
	_                   uint16
	Level               int16
	_                   [30]byte
}

type ffUpload struct {
	Request     uint32
	_           int32
	Effect, Old ffEffect
}

type uinputSetup struct {
	Name                          [80]byte
	Bus, Vendor, Product, Version uint16
	Effects                       uint32
	Max, Min, Fuzz, Flat          [64]int32
}

// play is one start or stop of an effect, as the device got it.
type play struct {
	at      time.Duration // on the kernel's monotonic clock
	running bool
	ffEffect
}

func (p play) force() float64 { return float64(p.Level) / 32767 }

func (p play) ends() time.Duration {
	if !p.running {
		return p.at
	}
	return p.at + time.Duration(p.LengthMs)*time.Millisecond
}

// kernelWheel is a G29 made of uinput, which records the forces that the kernel hands it.
type kernelWheel struct {
	t      *testing.T
	file   *os.File
	served sync.WaitGroup

	mu       sync.Mutex
	effects  map[uint16]ffEffect
	plays    []play
	settings map[uint16]int32 // gain and autocenter
}

func plugKernelWheel(t *testing.T, withMotor bool) *kernelWheel {
	t.Helper()
	if os.Getenv("TAILGATE_IN_TEST_KERNEL") == "" {
		t.Skip("this makes input devices, so it runs only in the virtual machine of .ci/test-kernel")
	}
	file, err := os.OpenFile("/dev/uinput", os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	k := &kernelWheel{t: t, file: file, effects: map[uint16]ffEffect{}, settings: map[uint16]int32{}}
	t.Cleanup(k.unplug)
	setup := uinputSetup{Bus: unix.BUS_USB, Vendor: 0x046d, Product: 0xc24f, Version: 0x111}
	copy(setup.Name[:], "Logitech G29 Driving Force Racing Wheel")
	setup.Max[absX], setup.Max[absY], setup.Max[absZ], setup.Max[absRZ] = 65535, 255, 255, 255
	setup.Fuzz[absX] = 255 // as the generic HID driver sets it
	k.enable(uiSetEvBit, unix.EV_KEY, unix.EV_ABS)
	k.enable(uiSetAbsBit, absX, absY, absZ, absRZ)
	for button := range 16 {
		k.enable(uiSetKeyBit, firstButton+button)
	}
	if withMotor {
		setup.Effects = 16
		k.enable(uiSetEvBit, unix.EV_FF)
		k.enable(uiSetFFBit, ffConstant, ffGain, ffAutocenter)
	}
	if err := binary.Write(file, binary.NativeEndian, &setup); err != nil {
		t.Fatal(err)
	}
	k.enable(uiDevCreate, 0)
	k.served.Go(k.serve)
	return k
}

func (k *kernelWheel) control(call func(fd uintptr) error) {
	raw, err := k.file.SyscallConn()
	if err != nil {
		return // unplugged
	}
	_ = raw.Control(func(fd uintptr) { err = call(fd) }) // fails only once unplugged
	if err != nil {
		k.t.Error(err)
	}
}

func (k *kernelWheel) enable(request uint, bits ...int) {
	for _, bit := range bits {
		k.control(func(fd uintptr) error { return unix.IoctlSetInt(int(fd), request, bit) })
	}
}

func (k *kernelWheel) exchange(begin, end uintptr, request unsafe.Pointer) {
	k.control(func(fd uintptr) error {
		for _, step := range []uintptr{begin, end} {
			if _, _, errno := unix.Syscall(unix.SYS_IOCTL, fd, step, uintptr(request)); errno != 0 {
				return errno
			}
		}
		return nil
	})
}

func (k *kernelWheel) serve() {
	var event inputEvent
	for binary.Read(k.file, binary.NativeEndian, &event) == nil {
		k.mu.Lock()
		switch {
		case event.Type == evUinput && event.Code == uiFFUpload:
			upload := &ffUpload{Request: uint32(event.Value)}
			k.exchange(uiBeginFFUpload, uiEndFFUpload, unsafe.Pointer(upload))
			k.effects[upload.Effect.ID] = upload.Effect
		case event.Type == evUinput:
			k.exchange(uiBeginFFErase, uiEndFFErase, unsafe.Pointer(&[3]int32{event.Value}))
		case event.Type == unix.EV_FF && event.Code >= ffGain:
			k.settings[event.Code] = event.Value
		case event.Type == unix.EV_FF:
			k.plays = append(k.plays, play{time.Duration(event.Time.Nano()), event.Value > 0, k.effects[event.Code]})
		}
		k.mu.Unlock()
	}
}

func (k *kernelWheel) unplug() {
	_ = k.file.Close() // may be the second time
	k.served.Wait()
}

// node is the wheel's file in /dev/input, the newest there.
func (k *kernelWheel) node() string {
	nodes, _ := filepath.Glob("/dev/input/event*")
	return nodes[len(nodes)-1]
}

func (k *kernelWheel) send(events ...inputEvent) {
	if err := binary.Write(k.file, binary.NativeEndian, append(events, inputEvent{Type: unix.EV_SYN})); err != nil {
		k.t.Error(err)
	}
}

// report sends every axis at once, as the wheel does, and leaves time for it to be polled.
func (k *kernelWheel) report(wheelDeg, throttle, brake float64) {
	axis := func(code uint16, value float64) inputEvent {
		return inputEvent{Type: unix.EV_ABS, Code: code, Value: int32(value)}
	}
	k.send(axis(absX, 32768+wheelDeg/900*65535), axis(absY, 255), axis(absZ, 255*(1-throttle)), axis(absRZ, 255*(1-brake)))
	time.Sleep(20 * time.Millisecond)
}

func (k *kernelWheel) tap(button uint16) {
	down := inputEvent{Type: unix.EV_KEY, Code: firstButton + button, Value: 1}
	k.send(down, inputEvent{Type: unix.EV_SYN}, inputEvent{Type: unix.EV_KEY, Code: down.Code})
	time.Sleep(20 * time.Millisecond)
}

func (k *kernelWheel) wake() {
	for _, state := range [][3]float64{{0, 0, 0}, {0, 1, 0}, {0, 0, 1}, {15, 0, 0}, {-15, 0, 0}, {0, 0, 0}} {
		k.report(state[0], state[1], state[2])
		time.Sleep(150 * time.Millisecond) // opening the motor holds a poll up
	}
	time.Sleep(400 * time.Millisecond) // the pedals must rest
}

func (k *kernelWheel) playsSince(start time.Duration) []play {
	k.mu.Lock()
	defer k.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(k.plays), func(p play) bool { return p.at < start })
}

// newest is the last thing that the motor was told, or a stop if it was told nothing.
func (k *kernelWheel) newest() play {
	plays := append([]play{{}}, k.playsSince(0)...)
	return plays[len(plays)-1]
}

// force is what the motor is doing now, positive to the left.
func (k *kernelWheel) force() float64 {
	if p := k.newest(); p.ends() > kernelTime() {
		return p.force()
	}
	return 0
}

func kernelTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // cannot fail for this clock
	return time.Duration(now.Nano())
}
