// Package clip encodes pictures as an MP4 or GIF file, through ffmpeg.
package clip

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"tailgate/data/textfile"
	"tailgate/internal/scratch"
)

// Format is a kind of clip, named by its file extension.
type Format string

// The formats.
const (
	MP4 Format = ".mp4"
	GIF Format = ".gif"
)

// paletteFrames is how many pictures, spread over the clip, a GIF's colours are chosen from. Choosing from all would hold them all in memory.
const paletteFrames = 24

// faintChange is the largest change in a pixel's red, green or blue, out of 255, that a GIF leaves out.
// A GIF stores only the pixels that change, so leaving out the shimmer of grass and asphalt halves its size.
const faintChange = 8

// FormatOf returns the format that a file's name asks for, and whether that is a clip's.
func FormatOf(path string) (Format, bool) {
	format := Format(strings.ToLower(filepath.Ext(path)))
	return format, format == MP4 || format == GIF
}

// FramesPerSecond divides the simulation's tick rate. A GIF's frame must also last whole hundredths of a second.
func (f Format) FramesPerSecond() int {
	if f == GIF {
		return 20
	}
	return 30
}

// FindFFmpeg returns the encoder's path, or an error that says how to get it.
func FindFFmpeg() (string, error) {
	path, err := exec.LookPath("ffmpeg")
	if err != nil {
		return "", errors.New("a clip needs ffmpeg, which is not on the PATH; install it (Debian: apt install ffmpeg; Windows: winget install ffmpeg), or save a frame as .png")
	}
	return path, nil
}

// Clip is a run of pictures of one size.
type Clip struct {
	Size   image.Point
	Frames int
	// Picture draws one of them. It may be asked for any, in any order, and its result need only last until the next call.
	Picture func(frame int) (*image.RGBA, error)
	// Encoded is called for each frame as it goes into the clip.
	Encoded func()
}

// Write replaces a file with the clip, or on any failure leaves it as it was.
func (c Clip) Write(path string) error {
	format, _ := FormatOf(path)
	return textfile.Write(path, func(w io.Writer) error {
		// ffmpeg goes back to finish an MP4's index, so it needs a file of its own and not a pipe.
		dir, err := os.MkdirTemp("", "tailgate-clip")
		if err != nil {
			return err
		}
		defer func() { _ = scratch.Remove(dir) }()
		draft := filepath.Join(dir, "clip"+string(format))
		if err := c.encode(format, draft); err != nil {
			return fmt.Errorf("%s was not written: %w", path, err)
		}
		file, err := os.Open(draft)
		if err != nil {
			return err
		}
		_, err = io.Copy(w, file)
		return errors.Join(err, file.Close())
	})
}

func (c Clip) encode(format Format, path string) error {
	program, err := FindFFmpeg()
	if err != nil {
		return err
	}
	input := []string{"-v", "error", "-f", "rawvideo", "-pixel_format", "rgba", "-video_size", fmt.Sprintf("%dx%d", c.Size.X, c.Size.Y),
		"-framerate", strconv.Itoa(format.FramesPerSecond()), "-i", "-"}
	ffmpeg := exec.Command(program, slices.Concat(input, format.options(), []string{path})...)
	var complaint strings.Builder
	ffmpeg.Stderr = &complaint
	pipe, err := ffmpeg.StdinPipe()
	if err != nil {
		return err
	}
	if err := ffmpeg.Start(); err != nil {
		return err
	}
	drawErr, pipeErr := c.feed(pipe, format)
	_ = pipe.Close() // Wait reports what matters
	if err := cmp.Or(ffmpeg.Wait(), pipeErr); drawErr == nil && err != nil {
		cause, _, _ := strings.Cut(strings.TrimSpace(complaint.String()), "\n")
		return fmt.Errorf("ffmpeg failed (%w): %s", err, cause)
	}
	return drawErr
}

// feed sends the clip's frames, after those for the palette if it is a GIF.
func (c Clip) feed(ffmpeg io.Writer, format Format) (drawErr, pipeErr error) {
	first := 0
	if format == GIF {
		first = -paletteFrames
	}
	var shown []byte
	for i := first; i < c.Frames; i++ {
		frame := i
		if i < 0 {
			frame = (i + paletteFrames) * c.Frames / paletteFrames
		}
		picture, err := c.Picture(frame)
		if err != nil {
			return err, nil
		}
		if format == GIF && i > 0 {
			copyPlainChanges(shown, picture.Pix)
		} else {
			shown = append(shown[:0], picture.Pix...)
		}
		if _, err := ffmpeg.Write(shown); err != nil {
			return nil, err
		}
		if i >= 0 {
			c.Encoded()
		}
	}
	return nil, nil
}

// copyPlainChanges copies the RGBA pixels that differ by more than faintChange.
func copyPlainChanges(to, from []byte) {
	for i := range from {
		if max(to[i], from[i])-min(to[i], from[i]) > faintChange {
			pixel := i / 4 * 4
			copy(to[pixel:pixel+4], from[pixel:])
		}
	}
}

func (f Format) options() []string {
	if f == GIF {
		// Dithering would make the file much larger.
		return []string{"-filter_complex", fmt.Sprintf("split[a][b];[a]trim=end_frame=%d,palettegen[palette];"+
			"[b]trim=start_frame=%[1]d,setpts=PTS-STARTPTS[clip];[clip][palette]paletteuse=dither=none", paletteFrames)}
	}
	// Most players need yuv420p, which needs an even width and height.
	return []string{"-vf", "crop=trunc(iw/2)*2:trunc(ih/2)*2,scale=out_color_matrix=bt709", "-colorspace", "bt709", "-pix_fmt", "yuv420p", "-movflags", "+faststart"}
}
