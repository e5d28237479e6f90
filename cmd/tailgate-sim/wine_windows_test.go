//go:build wine

package main

import "testing"

// TestMain makes this test binary a tailgate-sim.exe with a virtual wheel, for the tests in wine_linux_test.go.
func TestMain(*testing.M) {
	plugInVirtualWheel()
	main()
}
