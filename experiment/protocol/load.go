package protocol

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"tailgate/assets/protocols"
	"tailgate/data/textfile"
	"tailgate/sim"
)

// Default names the protocol used when none is given.
const Default = "study"

// Demo names the protocol of `tailgate demo`.
const Demo = "demo"

const (
	extension = ".toml"
	// maxBytes is far above the longest real protocol, which is a few pages.
	maxBytes = 4 << 20
)

// Names lists the built-in protocols.
func Names() []string {
	names, _ := fs.Glob(protocols.Files, "*"+extension) // fails only on a malformed pattern
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, extension)
	}
	return names
}

// Load reads a built-in protocol or, for any other name, a file.
func Load(nameOrFile string) (*Protocol, error) {
	if text, err := protocols.Files.ReadFile(nameOrFile + extension); err == nil {
		return Parse(nameOrFile, string(text))
	}
	if _, err := os.Stat(nameOrFile); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("protocol %q is neither a file nor built in; give a TOML file or one of %s", nameOrFile, strings.Join(Names(), ", "))
	}
	text, err := textfile.Read(nameOrFile, maxBytes)
	if err != nil {
		return nil, err
	}
	// Such as `tailgate protocol FILE > FILE` leaves. Running the study's protocol instead would go unnoticed.
	if len(bytes.TrimSpace(text.UTF8)) == 0 {
		return nil, fmt.Errorf("%s is empty; `tailgate protocol` prints a protocol to start from", nameOrFile)
	}
	p, err := Parse(nameOrFile, string(text.UTF8))
	if err != nil {
		return nil, err
	}
	p.encodingWarning = text.Warning
	folder, err := filepath.Abs(filepath.Dir(nameOrFile))
	if err != nil {
		return nil, err
	}
	p.anchorFiles(folder)
	return p, nil
}

// Parse reads a protocol's text, such as the one stored with a session. Messages call it source.
func Parse(source, text string) (*Protocol, error) {
	return parse(source, text, study())
}

func parse(source, text string, defaults *Protocol) (*Protocol, error) {
	doc, err := readDocument(text)
	if err != nil {
		return nil, fmt.Errorf("%s, %w", source, err)
	}
	name := strings.TrimSuffix(filepath.Base(source), filepath.Ext(source))
	p, err := resolve(doc.root, name, defaults)
	if mistake, ok := errors.AsType[*sim.SettingError](err); ok {
		return nil, doc.locate(source, mistake)
	}
	return p, err
}

// study holds the defaults. Nothing may change it.
var study = sync.OnceValue(func() *Protocol {
	text, _ := protocols.Files.ReadFile(Default + extension) // parse refuses an empty text here
	p, err := parse(Default, string(text), &Protocol{Settings: Settings{Task: sim.StudyTask()}})
	if err != nil {
		panic(err)
	}
	return p
})

// anchorFiles makes ghosts' model files relative to the protocol's folder, so that a stored protocol still finds them.
func (p *Protocol) anchorFiles(folder string) {
	for _, c := range p.variants() {
		for _, phase := range c.Phases {
			for i, ghost := range phase.Ghosts {
				if ghost.File != "" && !filepath.IsAbs(ghost.File) {
					phase.Ghosts[i].File = filepath.Join(folder, ghost.File)
				}
			}
		}
	}
}

// variants lists the protocol's own settings, with no name, and then each condition's.
func (p *Protocol) variants() []Condition {
	return append([]Condition{{Settings: p.Settings}}, p.Conditions...)
}
