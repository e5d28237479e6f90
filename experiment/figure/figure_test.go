package figure

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

type parsedSVG struct {
	Texts []struct {
		Y    float64 `xml:"y,attr"`
		Text string  `xml:",chardata"`
	} `xml:"text"`
}

// baselines parses a chart as strict XML, and returns each text's distance from the top.
func baselines(t *testing.T, c *Chart) map[string]float64 {
	t.Helper()
	svg := c.SVG(narrowWidth, `"quoted" <description>`)
	var parsed parsedSVG
	if err := xml.Unmarshal([]byte(svg), &parsed); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
		t.Fatalf("%v in %s", err, svg)
	}
	found := map[string]float64{}
	for _, text := range parsed.Texts {
		found[text.Text] = text.Y
	}
	return found
}

func TestTextStaysText(t *testing.T) {
	const awkward = `Zoë </svg><b> & "07"`
	c := NewChart(awkward, "x", "y")
	if _, ok := baselines(t, c)[awkward]; !ok {
		t.Error("the title did not survive")
	}
	var page strings.Builder
	err := Page{awkward, awkward, []Section{{awkward, []Block{
		Paragraph(awkward), Note(awkward), Facts{{awkward, awkward, awkward}},
		Fold{Summary: awkward, Aside: awkward, ID: awkward, Blocks: []Block{
			Table{awkward, []string{awkward}, [][]string{{awkward}, {"\n" + awkward}}, 1, []string{awkward}, []string{awkward}, awkward},
		}},
		Figure{Title: awkward, HowToRead: awkward, Charts: []*Chart{c}}, Rendered{strings.NewReader("<hr>")},
	}}}}.Write(&page)
	if got := page.String(); err != nil || strings.Contains(got, "<b>") || !strings.Contains(got, "<hr>") ||
		!strings.Contains(got, `data-save="zoë-svg-b-07-zoë-svg-b-07.svg"`) {
		t.Errorf("%v in %s", err, got)
	}
}

func TestLongLegendWrapsAboveTheData(t *testing.T) {
	c := NewChart("", "time (s)", "gap (m)")
	labels := []string{"the first long label", "the second long label", "the third long label", "the fourth long label"}
	for i, label := range labels {
		c.Line(label, Series(i), plotter.XYs{{X: 5, Y: 0}, {X: 6, Y: 100}})
	}
	y := baselines(t, c)
	if !(y[labels[0]] < y[labels[3]] && y[labels[3]]+tickSize < y["100"]) {
		t.Errorf("got %v", y)
	}
}

func TestAwkwardDataAreDrawn(t *testing.T) {
	for _, points := range []plotter.XYs{nil, {{X: 1, Y: 1}}, {{X: math.NaN(), Y: 1}, {X: 1, Y: math.Inf(1)}}, {{}, {X: 1}}, {{Y: 1e-20}, {X: 1e9, Y: 5}}} {
		logarithmic := NewChart("title", "x", "y")
		logarithmic.LogY()
		for _, c := range []*Chart{NewChart("title", "x", "y"), logarithmic, NewTernaryChart("title", "a", "b", "c")} {
			c.Line("line", Series(0), points)
			c.Points("points", Reference(), points)
			c.Region("region", Series(7), points)
			if first := c.SVG(wideWidth, ""); len(baselines(t, c)) < 6 || first != c.SVG(wideWidth, "") {
				t.Errorf("%v: labels are missing, or drawing changed the chart", points)
			}
		}
	}
}

func TestLogarithmicAxisUsesTheWholeHeight(t *testing.T) {
	c := NewChart("", "x", "a label nearly as long as its axis")
	c.LogY()
	c.Line("", Series(0), plotter.XYs{{X: 5, Y: 2e-4}, {X: 6, Y: 90}})
	if y := baselines(t, c); y["0.0001"]-y["100"] < 0.75*defaultHeight {
		t.Errorf("got %v", y)
	}
}

func TestConvexHullDropsInnerAndRepeatedPoints(t *testing.T) {
	got := convexHull(plotter.XYs{{X: 1, Y: 1}, {X: 2}, {}, {X: 1}, {Y: 2}, {X: 2, Y: 2}, {}})
	if want := (plotter.XYs{{}, {X: 2}, {X: 2, Y: 2}, {Y: 2}}); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestTicksAreRound(t *testing.T) {
	var labels []string
	for _, tick := range roundTicks(-0.03, 0.61) {
		labels = append(labels, tick.Label)
	}
	if got := strings.Join(labels, " "); got != "0 0.1 0.2 0.3 0.4 0.5 0.6" {
		t.Errorf("got %s", got)
	}
}

func TestCanvasFlipsRoundsAndJoinsStrokes(t *testing.T) {
	c := newSVGCanvas(100, 50, "")
	line := vg.Path{{Type: vg.MoveComp}, {Type: vg.LineComp, Pos: vg.Point{X: 10.04}}, {Type: vg.LineComp, Pos: vg.Point{X: 10.01}}}
	c.Push()
	c.Translate(vg.Point{X: 5})
	c.Rotate(math.Pi / 2)
	c.Stroke(line)
	c.Pop()
	c.Stroke(line)
	if got := c.finish(); !strings.HasSuffix(got, ` d="M5 50l0 -10M0 50l10 0"/></svg>`) {
		t.Errorf("got %s", got)
	}
}
