package figure

import (
	"embed"
	"html/template"
	"io"
	"strings"
	"unicode"
)

//go:embed page.html page.css save.js
var files embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"css":    func() (template.CSS, error) { return embedded[template.CSS]("page.css") },
	"script": func() (template.JS, error) { return embedded[template.JS]("save.js") },
	"render": Block.html,
}).ParseFS(files, "page.html"))

func embedded[Trusted ~string](name string) (Trusted, error) {
	content, err := files.ReadFile(name)
	return Trusted(content), err
}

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

// Block is one part of a section: a [Paragraph], [Note], [Table], [Figure], [Fold] or [Markup].
type Block interface {
	html() (template.HTML, error)
}

// Write writes the page.
func (p Page) Write(w io.Writer) error { return templates.ExecuteTemplate(w, "page", p) }

func render[Data any](name string, data Data) (template.HTML, error) {
	var out strings.Builder
	err := templates.ExecuteTemplate(&out, name, data)
	return template.HTML(out.String()), err
}

// Paragraph is running text.
type Paragraph string

func (p Paragraph) html() (template.HTML, error) { return render("paragraph", p) }

// Note is text set apart, such as a warning.
type Note string

func (n Note) html() (template.HTML, error) { return render("note", n) }

// Markup is HTML that the caller has made safe, with html/template.
type Markup template.HTML

func (m Markup) html() (template.HTML, error) { return template.HTML(m), nil }

// Fold hides its blocks until its summary is clicked or the page is printed.
type Fold struct {
	Summary string
	Blocks  []Block
}

func (f Fold) html() (template.HTML, error) { return render("fold", f) }

// Table scrolls sideways where the screen is too narrow for it.
type Table struct {
	Caption string
	Header  []string
	Rows    [][]string
	// TextColumns is how many leading columns are aligned left. The rest hold numbers.
	TextColumns int
}

func (t Table) html() (template.HTML, error) { return render("table", t) }

// Figure is one or more charts under a title. Each chart has a button that saves it as an SVG file.
type Figure struct {
	Title string
	// HowToRead is a plain sentence or two under the charts.
	HowToRead string
	Charts    []*Chart
}

func (f Figure) html() (template.HTML, error) {
	type panel struct {
		FileName     string
		Narrow, Wide template.HTML
	}
	panels := make([]panel, len(f.Charts))
	for i, chart := range f.Charts {
		name := strings.TrimSuffix(f.Title+": "+chart.title, ": ")
		panels[i] = panel{FileName: fileName(name), Narrow: template.HTML(chart.SVG(narrowWidth, name))}
		if chart.Wide {
			panels[i].Wide = template.HTML(chart.SVG(wideWidth, name))
		}
	}
	return render("figure", struct {
		Figure
		Panels []panel
	}{f, panels})
}

func fileName(title string) string {
	words := strings.FieldsFunc(strings.ToLower(title), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(words, "-") + ".svg"
}
