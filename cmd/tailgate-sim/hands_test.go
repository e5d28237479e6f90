//go:build window

package main

import (
	"encoding/json"
	"net"
	"os"
)

// actAsWindowProgram is main, with whatever a test asks for in place first.
func actAsWindowProgram() int {
	if os.Args[1] == "run" && os.Getenv(benchmarkFile) != "" {
		return measureFrames()
	}
	plugInVirtualWheel()
	return execute(os.Args[1:])
}

// openWithWheel opens a window with a virtual G29, and returns a function that moves it.
func (d *desk) openWithWheel(args ...string) (*program, func(movement)) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	d.env = append(d.env, handsAddress+"="+listener.Addr().String())
	p := d.open(args...)
	conn := must(listener.Accept())
	d.t.Cleanup(func() { _ = conn.Close() })
	return p, func(m movement) {
		// The last press ends the program, which then cannot answer. Whatever else goes wrong shows in the database.
		_ = json.NewEncoder(conn).Encode(m)
		_, _ = conn.Read(make([]byte, 1))
	}
}
