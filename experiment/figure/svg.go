package figure

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// svgCanvas draws to SVG with coordinates rounded to a tenth of a point, and joins neighbouring strokes of one style.
// gonum's own SVG canvas writes several times as much, and a fixed size in place of one that scales.
type svgCanvas struct {
	out strings.Builder
	pen
	saved []pen
	// open has the attributes of the stroked path that is still being written.
	open string
}

type pen struct {
	color  color.NRGBA
	width  vg.Length
	dashes []vg.Length
	// The transform takes (x, y) to origin + x across + y up.
	origin, across, up vg.Point
}

func newSVGCanvas(width, height vg.Length, description string) *svgCanvas {
	c := &svgCanvas{pen: pen{origin: vg.Point{Y: height}, across: vg.Point{X: 1}, up: vg.Point{Y: -1}}}
	vg.Initialize(c)
	fmt.Fprintf(&c.out, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %s %s" role="img" aria-label="%s" `+
		`font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">`, short(width), short(height), escaped(description))
	return c
}

func (c *svgCanvas) finish() string {
	c.closeStroke()
	return c.out.String() + "</svg>"
}

func rounded(l vg.Length) vg.Length { return vg.Length(math.Round(float64(l)*10)/10 + 0) }

func short(l vg.Length) string { return strconv.FormatFloat(float64(rounded(l)), 'f', -1, 64) }

func escaped(text string) string {
	var b strings.Builder
	// A strings.Builder does not fail.
	_ = xml.EscapeText(&b, []byte(text))
	return b.String()
}

func (p pen) place(pt vg.Point) vg.Point {
	return p.origin.Add(p.across.Scale(pt.X)).Add(p.up.Scale(pt.Y))
}

func (p pen) coordinates(pt vg.Point) string {
	pt = p.place(pt)
	return short(pt.X) + " " + short(pt.Y)
}

func (p pen) paint(property string) string {
	attributes := fmt.Sprintf(`%s="#%02x%02x%02x"`, property, p.color.R, p.color.G, p.color.B)
	if p.color.A < 255 {
		attributes += fmt.Sprintf(` %s-opacity="%.2f"`, property, float64(p.color.A)/255)
	}
	return attributes
}

func (c *svgCanvas) SetLineWidth(width vg.Length)                { c.width = width }
func (c *svgCanvas) SetLineDash(dashes []vg.Length, _ vg.Length) { c.dashes = dashes }
func (c *svgCanvas) Translate(pt vg.Point)                       { c.origin = c.place(pt) }
func (c *svgCanvas) Push()                                       { c.saved = append(c.saved, c.pen) }
func (c *svgCanvas) Pop()                                        { c.pen, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1] }

func (c *svgCanvas) SetColor(ink color.Color) {
	if ink == nil {
		ink = color.Black
	}
	c.color = color.NRGBAModel.Convert(ink).(color.NRGBA)
}

func (c *svgCanvas) Rotate(angleRad float64) {
	sin, cos := vg.Length(math.Sin(angleRad)), vg.Length(math.Cos(angleRad))
	c.across, c.up = c.across.Scale(cos).Add(c.up.Scale(sin)), c.up.Scale(cos).Sub(c.across.Scale(sin))
}

func (c *svgCanvas) Scale(x, y float64) {
	c.across, c.up = c.across.Scale(vg.Length(x)), c.up.Scale(vg.Length(y))
}

func (c *svgCanvas) Stroke(path vg.Path) {
	if c.width <= 0 || len(path) == 0 {
		return
	}
	attributes := fmt.Sprintf(`fill="none" %s stroke-width="%s"`, c.paint("stroke"), short(c.width))
	if len(c.dashes) > 0 {
		lengths := make([]string, len(c.dashes))
		for i, dash := range c.dashes {
			lengths[i] = short(dash)
		}
		attributes += ` stroke-dasharray="` + strings.Join(lengths, " ") + `"`
	}
	if attributes != c.open {
		c.closeStroke()
		c.out.WriteString("<path " + attributes + ` d="`)
		c.open = attributes
	}
	c.trace(path)
}

func (c *svgCanvas) closeStroke() {
	if c.open != "" {
		c.out.WriteString(`"/>`)
		c.open = ""
	}
}

func (c *svgCanvas) Fill(path vg.Path) {
	if len(path) == 0 {
		return
	}
	c.closeStroke()
	c.out.WriteString("<path " + c.paint("fill") + ` d="`)
	c.trace(path)
	c.out.WriteString(`"/>`)
}

func (c *svgCanvas) trace(path vg.Path) {
	var last vg.Point
	lastCommand := ""
	goTo := func(command string, pt vg.Point) {
		at := c.place(pt)
		at = vg.Point{X: rounded(at.X), Y: rounded(at.Y)}
		switch {
		case lastCommand == "":
			command = "M"
			fallthrough
		case command != "L":
			c.out.WriteString(command + short(at.X) + " " + short(at.Y))
		case at == last:
			return
		default:
			// Steps are shorter than positions, and compress better. Both ends are rounded, so no error builds up.
			lead := "l"
			if lastCommand == "L" {
				lead = " "
			}
			c.out.WriteString(lead + short(at.X-last.X) + " " + short(at.Y-last.Y))
		}
		last, lastCommand = at, command
	}
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			goTo("M", part.Pos)
		case vg.LineComp:
			goTo("L", part.Pos)
		case vg.CurveComp:
			command := "Q"
			if len(part.Control) == 2 {
				command = "C"
			}
			for _, control := range part.Control {
				command += c.coordinates(control) + " "
			}
			goTo(command, part.Pos)
		case vg.ArcComp:
			onArc := func(share float64) vg.Point {
				sin, cos := math.Sincos(part.Start + share*part.Angle)
				return part.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius))
			}
			sweep := 0
			if part.Angle < 0 {
				sweep = 1
			}
			// Thirds, because an SVG arc cannot be a whole circle and a half is distorted by rounding.
			arc := fmt.Sprintf("A%[1]s %[1]s 0 0 %[2]d ", short(part.Radius), sweep)
			goTo("L", onArc(0))
			for third := 1.0; third <= 3; third++ {
				goTo(arc, onArc(third/3))
			}
		case vg.CloseComp:
			c.out.WriteString("Z")
			lastCommand = ""
		}
	}
}

func (c *svgCanvas) FillString(face font.Face, pt vg.Point, text string) {
	if face.Font.Size == 0 || text == "" {
		return
	}
	c.closeStroke()
	at := c.place(pt)
	position := fmt.Sprintf(`x="%s" y="%s"`, short(at.X), short(at.Y))
	if angleRad := math.Atan2(float64(c.across.Y), float64(c.across.X)); math.Abs(angleRad) > 1e-6 {
		position += fmt.Sprintf(` transform="rotate(%s %s)"`, short(vg.Length(angleRad*180/math.Pi)), c.coordinates(pt))
	}
	fmt.Fprintf(&c.out, `<text %s font-size="%s" %s>%s</text>`, position, short(face.Font.Size), c.paint("fill"), escaped(text))
}

func (c *svgCanvas) DrawImage(area vg.Rectangle, picture image.Image) {
	var encoded bytes.Buffer
	// Only an empty picture fails to encode.
	if png.Encode(&encoded, picture) != nil {
		return
	}
	c.closeStroke()
	corner := c.place(vg.Point{X: area.Min.X, Y: area.Max.Y})
	fmt.Fprintf(&c.out, `<image x="%s" y="%s" width="%s" height="%s" preserveAspectRatio="none" href="data:image/png;base64,%s"/>`,
		short(corner.X), short(corner.Y), short(area.Size().X), short(area.Size().Y), base64.StdEncoding.EncodeToString(encoded.Bytes()))
}
