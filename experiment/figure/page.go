package figure

import (
	"cmp"
	"compress/gzip"
	"encoding/base64"
	"html/template"
	"io"
	"strings"
	"unicode"

	assets "tailgate/assets/report"
)

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"css":    func() template.CSS { return template.CSS(assets.Style) },
	"script": func() template.JS { return template.JS(assets.Script) },
	"lines":  func(cell string) []string { return strings.Split(cell, "\n") },
}).Parse(assets.Template))

// Page is one HTML file that loads nothing else. All text in it and in its blocks is escaped.
type Page struct {
	Title, Subtitle string
	Sections        []Section
}

// Section is a heading and what stands under it. A page with more than three gets a list of links to them.
type Section struct {
	Heading string
	Blocks  []Block
}

// Block is one part of a section: a [Paragraph], [Subheading], [Note], [Facts], [Table], [Figure], [Fold] or [Rendered].
type Block interface {
	write(io.Writer) error
}

// Write writes the page, holding one block's HTML in memory at a time.
func (p Page) Write(w io.Writer) error {
	if err := templates.ExecuteTemplate(w, "head", p); err != nil {
		return err
	}
	for i, section := range p.Sections {
		heading := struct {
			Index   int
			Heading string
		}{i, section.Heading}
		if err := cmp.Or(templates.ExecuteTemplate(w, "heading", heading), Render(w, section.Blocks...)); err != nil {
			return err
		}
	}
	return templates.ExecuteTemplate(w, "foot", nil)
}

// Render writes blocks ahead of their page, for [Rendered] to put in place.
func Render(w io.Writer, blocks ...Block) error {
	for _, block := range blocks {
		if err := block.write(w); err != nil {
			return err
		}
	}
	return nil
}

// Rendered reads back what [Render] wrote. It is not escaped again.
type Rendered struct{ From io.Reader }

func (r Rendered) write(w io.Writer) error {
	_, err := io.Copy(w, r.From)
	return err
}

// Paragraph is running text.
type Paragraph string

func (p Paragraph) write(w io.Writer) error { return templates.ExecuteTemplate(w, "paragraph", p) }

// Subheading divides a section.
type Subheading string

func (s Subheading) write(w io.Writer) error { return templates.ExecuteTemplate(w, "subheading", s) }

// Note is text set apart, such as a warning.
type Note string

func (n Note) write(w io.Writer) error { return templates.ExecuteTemplate(w, "note", n) }

// Facts is a row of headline figures.
type Facts []Fact

// Fact is a figure in large type, between its name and a line that qualifies it.
type Fact struct{ Name, Value, Detail string }

func (f Facts) write(w io.Writer) error { return templates.ExecuteTemplate(w, "facts", f) }

// Fold hides its blocks until its summary is clicked, a link leads to its ID, or the page is printed.
type Fold struct {
	Summary string
	Blocks  []Block
	// Aside follows the summary in small type.
	Aside string
	ID    string
	Open  bool
	// Packed blocks are compressed, and unpacked when the fold is first opened. Until then they are not printed.
	Packed bool
}

func (f Fold) write(w io.Writer) error {
	var content strings.Builder
	filled := struct {
		Fold
		Content template.HTML
		Gzipped string
	}{Fold: f}
	var err error
	if f.Packed {
		// The URL alphabet has nothing that an attribute must escape.
		encoder := base64.NewEncoder(base64.URLEncoding, &content)
		packer := gzip.NewWriter(encoder)
		err = cmp.Or(Render(packer, f.Blocks...), packer.Close(), encoder.Close())
		filled.Gzipped = content.String()
	} else {
		err = Render(&content, f.Blocks...)
		filled.Content = template.HTML(content.String())
	}
	if err != nil {
		return err
	}
	return templates.ExecuteTemplate(w, "fold", filled)
}

// Table scrolls where it is too wide or too long for the screen. A cell's lines after the first are set in small type.
type Table struct {
	Caption string
	Header  []string
	Rows    [][]string
	// TextColumns is how many leading columns are aligned left. The rest hold numbers.
	TextColumns int
	// Links gives, for each row, the ID of the fold to which its first cell leads.
	Links     []string
	Footer    []string
	HowToRead string
}

func (t Table) write(w io.Writer) error { return templates.ExecuteTemplate(w, "table", t) }

// Figure is one or more charts under a title. Each chart has a button that saves it as an SVG file.
type Figure struct {
	Title string
	// HowToRead is a plain sentence or two under the charts.
	HowToRead string
	Charts    []*Chart
	// Of says whose figure it is, in print, in the names of saved files and for those who cannot see it.
	Of string
}

func (f Figure) write(w io.Writer) error {
	type panel struct {
		FileName     string
		Narrow, Wide template.HTML
	}
	panels := make([]panel, len(f.Charts))
	for i, chart := range f.Charts {
		name := strings.Trim(f.Of+": "+f.Title+": "+chart.title, ": ")
		panels[i] = panel{FileName: fileName(name), Narrow: template.HTML(chart.SVG(narrowWidth, name))}
		if chart.Wide {
			panels[i].Wide = template.HTML(chart.SVG(wideWidth, name))
		}
	}
	return templates.ExecuteTemplate(w, "figure", struct {
		Figure
		Panels []panel
	}{f, panels})
}

func fileName(title string) string {
	words := strings.FieldsFunc(strings.ToLower(title), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(words, "-") + ".svg"
}
