package textfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"tailgate/data/internal/expect"
)

func saved(t *testing.T, text string, as encoding.Encoding) string {
	t.Helper()
	content, err := as.NewEncoder().String(text)
	path := filepath.Join(t.TempDir(), "file.txt")
	if err = errors.Join(err, os.WriteFile(path, []byte(content), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	clean := strings.Repeat("name = \"Zoë’s Größe, 2 m/s² “déjà vu” «à» ±17°\"\n", 5000)
	for name, as := range map[string]encoding.Encoding{
		"UTF-8": encoding.Nop, "UTF-8 marked": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16LE marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16BE marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32 marked": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			text, err := Read(saved(t, strings.ReplaceAll(clean, "\n", lineEnd), as), 1<<20)
			if err != nil || string(text.UTF8) != clean || (text.Warning != "") != (name == "Windows-1252") {
				t.Errorf("%s with %q: %.60q, warning %q, %v", name, lineEnd, text.UTF8, text.Warning, err)
			}
		}
	}
}

func TestOtherCodePagesAreRefusedUnlessNamed(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		as   encoding.Encoding
	}{"windows-1251": {"id\nИван\n", charmap.Windows1251}, "cp1250": {"id\nMałgorzata\n", charmap.Windows1250}, "gbk": {"id\n唉碟鲍斥\n", simplifiedchinese.GBK}, "shift_jis": {"id\n運転者\n", japanese.ShiftJIS}} {
		path := saved(t, c.text, c.as)
		_, err := Read(path, 1024)
		expect.Error(t, err, "line 2: the text is not UTF-8")
		stream, err := Open(path, 1024, name)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(stream); string(got) != c.text || errors.Join(err, stream.Close()) != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestWhatIsNotTextIsRefused(t *testing.T) {
	for content, message := range map[string]string{
		"PK\x03\x04abc": "workbook", "a long first line of text\nb\x00": "line 2: there is a zero byte", "\xff\xfea\x00b": "cut short",
		"Zoë\nZo\xeb": "line 2: \"Zoë\" is not UTF-8", strings.Repeat("a", 1025): "over the limit of 1 KiB",
	} {
		_, err := Read(saved(t, content, encoding.Nop), 1024)
		expect.Error(t, err, message)
	}
	_, err := Read(t.TempDir(), 1024)
	expect.Error(t, err, "this is a folder")
	if _, err = Read(filepath.Join(t.TempDir(), "none"), 1024); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestJSONMistakesNameTheirPlace(t *testing.T) {
	var into struct {
		Demos []struct{ Cost []float64 }
	}
	for content, message := range map[string]string{
		"{\"demos\": [{},\n {\"cost\": [1, NaN]}]}":     "f.json: line 2, column 15: demos[1].cost[1]: NaN is not a finite number",
		`{"demos": [{"cost": [-Infinity]}]}`:            "demos[0].cost[0]: -Infinity is not",
		`{"demos": [{"cost": [1, null]}]}`:              "demos[0].cost[1]: null is not",
		`{"demos": [{"cost": [1e999]}]}`:                "demos[0].cost[0]: found 1e999; give a finite number",
		`{"demos": [{"cost": [1, "2"]}]}`:               "column 25: demos[0].cost[1]: found text; give a finite number",
		`{"demos": [{"cost": {"a": 1}}]}`:               "demos[0].cost: found an object; give a list",
		`{"demos": [], "demos": []}`:                    "demos: this key is given twice",
		`{"demos": [{"cost": [1,`:                       "demos[0].cost[0]: the JSON ends too soon",
		`{"demos": [{"cost": [1,]}]}`:                   "column 24: demos[0].cost[0]: this is not JSON",
		`{"other": ` + strings.Repeat("[", 1_000_000):   "other: lists and objects are nested over 64 deep",
		`{"demos": [` + strings.Repeat("0,", 4_000_000): "far more entries than a file of this kind and size can have",
		" \n": "the file is empty",
	} {
		expect.Error(t, DecodeJSON(Text{Path: "f.json", UTF8: []byte(content)}, &into), message)
	}
	text := Text{Path: "f.json", UTF8: []byte("{\"note\": \"NaN \\\" [\", \"demos\": [\n{\"cost\": [2]}]}")}
	if err := DecodeJSON(text, &into); err != nil || into.Demos[0].Cost[0] != 2 {
		t.Errorf("got %v, %v", into, err)
	}
	expect.Error(t, text.KeyError("demos[0].cost", "too short"), "line 2, column 10: demos[0].cost: too short")
	expect.Error(t, text.KeyError("demos[0].action", "missing"), "line 2, column 1: demos[0].action: missing")
}

func TestALongListIsReadWhereItsMemoryIsInProportion(t *testing.T) {
	const entries = 1_200_000
	var into struct{ Costs []float64 }
	list := "[" + strings.Repeat("0,", entries-1) + "1]"
	content := `{"costs": ` + list + `, "unknown": [` + strings.Repeat("[],", 4*entries) + `[]]}`
	if err := DecodeJSON(Text{Path: "f.json", UTF8: []byte(content)}, &into); err != nil || len(into.Costs) != entries {
		t.Errorf("got %d entries, %v", len(into.Costs), err)
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.txt")
	if err := WriteBytes(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	expect.Error(t, Write(path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<20))
		return errors.Join(err, errors.New("gave up"))
	}), "gave up")
	content, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(filepath.Dir(path)); string(content) != "old" || len(files) != 1 {
		t.Errorf("got %.10q among %v", content, files)
	}
	expect.Error(t, WriteBytes(filepath.Join(path+".d", "x"), nil), "does not exist")
}
