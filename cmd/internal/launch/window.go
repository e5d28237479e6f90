// Package launch is what tailgate asks of tailgate-sim, which reads each request as JSON from standard input.
package launch

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Window says where and how large the picture is.
type Window struct {
	Size       Size
	Fullscreen bool
	Monitor    uint // from 1, or 0 for the one in use
}

// DefaultWindow is the window that no flag has changed.
func DefaultWindow() Window { return Window{Size: Size{1280, 720}} }

// Size is a picture's size in pixels. It serves as a flag's value.
type Size struct{ Width, Height int }

const minPixels, maxPixels = 120, 8192

func (s *Size) String() string { return fmt.Sprintf("%dx%d", s.Width, s.Height) }

// Type names the value in --help.
func (*Size) Type() string { return "WxH" }

// Set reads a size such as 1920x1080.
func (s *Size) Set(text string) error {
	left, right, _ := strings.Cut(strings.ToLower(text), "x")
	width, widthErr := strconv.Atoi(left)
	height, heightErr := strconv.Atoi(right)
	if errors.Join(widthErr, heightErr) != nil || min(width, height) < minPixels || max(width, height) > maxPixels {
		return fmt.Errorf("give width and height from %d to %d pixels, such as 1920x1080", minPixels, maxPixels)
	}
	*s = Size{width, height}
	return nil
}
