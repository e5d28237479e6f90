package release

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"tailgate/experiment/protocol"
)

var keyName = regexp.MustCompile(`\{([A-Z])\}`)

// onQWERTY names keys, such as {W}, as a participant with the release's one layout reads them.
func onQWERTY(text string) string { return keyName.ReplaceAllString(text, "$1") }

func tomlAsJSON(text string) string {
	var document map[string]any
	must(0, toml.Unmarshal([]byte(onQWERTY(text)), &document))
	return string(must(json.Marshal(document)))
}

func TestProtocolFilesMeanWhatTheyMeant(t *testing.T) {
	l := newLab(t)
	for _, name := range l.glob("protocols/*.toml") {
		was := l.read(strings.TrimSuffix(name, ".toml") + ".resolved")
		keepsValues(t, name, tomlAsJSON(must(protocol.Load(l.path(name))).TOML()), tomlAsJSON(was))
	}
	// An export holds each session's protocol in full, as the database does.
	for _, name := range l.glob("export/protocol*.toml") {
		keepsValues(t, name, tomlAsJSON(must(protocol.Load(l.path(name))).TOML()), tomlAsJSON(l.read(name)))
	}
}

func TestTheBuiltInStudiesAreTheSameExperiments(t *testing.T) {
	l := newLab(t)
	for _, name := range []string{"study", "long"} {
		keepsValues(t, name, tomlAsJSON(must(protocol.Load(name)).TOML()), tomlAsJSON(l.read("protocols/"+name+".resolved")))
	}
}
