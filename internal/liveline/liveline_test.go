package liveline

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

// shown is what a terminal holds after some output.
func shown(output string) string {
	lines := strings.Split(output, "\n")
	for i, line := range lines {
		visible := ""
		for part := range strings.SplitSeq(line, "\r") {
			visible = part + visible[min(len(part), len(visible)):]
		}
		lines[i] = strings.TrimRight(visible, " ")
	}
	return strings.Join(lines, "\n")
}

func TestMessagesStayWholeAboveTheStatusAndNoneWaitsForTheTerminal(t *testing.T) {
	screen, terminal := io.Pipe() // takes nothing until it is read
	w := New(terminal, func() int { return 11 })
	for _, piece := range []string{"first\n", "tailgate: " + Mark + "old\nsec", "ond\n" + Mark, "new status that is too long\n"} {
		fmt.Fprint(w, piece)
	}
	output, buffer := "", make([]byte, 256)
	for !strings.Contains(output, "new") {
		n, _ := screen.Read(buffer)
		output += string(buffer[:n])
	}
	if got := shown(output); got != "first\nsecond\nnew status" {
		t.Errorf("the terminal shows %q", got)
	}
	fmt.Fprint(w, "last\n")
	go func() {
		w.Close()
		_ = terminal.Close()
	}()
	rest, _ := io.ReadAll(screen)
	if got := shown(output + string(rest)); got != "first\nsecond\nlast\n" {
		t.Errorf("at the end the terminal shows %q", got)
	}
}
