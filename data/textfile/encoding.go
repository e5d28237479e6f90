package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"tailgate/data/internal/source"
)

// ErrCodePage marks a file whose code page cannot be told from its bytes.
var ErrCodePage = errors.New("save the file as UTF-8")

const utf8Mark = "\xef\xbb\xbf"

// CodePage finds an encoding by a name such as "windows-1251", "cp1250", "latin1" or "shift_jis".
func CodePage(name string) (encoding.Encoding, error) {
	page, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("the encoding %q is not known; use a name such as windows-1250, windows-1251, macintosh or shift_jis", name)
	}
	return page, nil
}

// detect returns what turns the content into UTF-8 without a byte-order mark.
func detect(content content, codePage string) (decoder transform.Transformer, warning string, err error) {
	head, err := io.ReadAll(io.LimitReader(content.fromStart(), 512))
	if err != nil {
		return nil, "", err
	}
	if bytes.HasPrefix(head, []byte(source.DatabaseMark)) {
		return nil, "", source.ErrDatabase
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")) {
		return nil, "", errors.New("this is a workbook, document or archive, not text; save it as plain text or CSV")
	}
	if wide := wideEncoding(head); wide != nil {
		if content.sizeBytes%2 != 0 {
			return nil, "", errors.New("the UTF-16 text ends in the middle of a character; the file is cut short, so copy it again")
		}
		return wide.NewDecoder(), "", nil
	}
	found, err := survey(content.fromStart())
	marked := bytes.HasPrefix(head, []byte(utf8Mark))
	switch {
	case err != nil:
		return nil, "", err
	case found.notUTF8.line == 0 && marked:
		return utf.UTF8BOM.NewDecoder(), "", nil
	case found.notUTF8.line == 0:
		return transform.Nop, "", nil
	case codePage != "" && !marked:
		page, err := CodePage(codePage)
		if err != nil {
			return nil, "", err
		}
		return page.NewDecoder(), "", nil
	case marked || found.hasUTF8 && found.notWestern.line == 0:
		return nil, "", fmt.Errorf("line %d: %q is not UTF-8, though other parts of the file are; retype it and %w", found.notUTF8.line, found.notUTF8.word, ErrCodePage)
	case found.notWestern.line != 0:
		return nil, "", fmt.Errorf("line %d: the text is not UTF-8 and its code page cannot be told (as Windows-1252 it reads %q); %w",
			found.notWestern.line, found.notWestern.word, ErrCodePage)
	}
	warning = fmt.Sprintf("not UTF-8, so read as Windows-1252 (line %d has %q); if that is wrong, %v", found.notUTF8.line, found.notUTF8.word, ErrCodePage)
	return charmap.Windows1252.NewDecoder(), warning, nil
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, and UTF-16 without one by the zero half of each ASCII character.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostlyIn := func(half int) bool { return zeros[half] > len(head)/16 && zeros[half] > 4*zeros[1-half] }
	switch start := string(head); {
	case strings.HasPrefix(start, "\xff\xfe\x00\x00"), strings.HasPrefix(start, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(start, "\xff\xfe"), strings.HasPrefix(start, "\xfe\xff"), mostlyIn(1):
		return utf.UTF16(utf.LittleEndian, utf.UseBOM)
	case mostlyIn(0):
		return utf.UTF16(utf.BigEndian, utf.UseBOM)
	}
	return nil
}

// sighting is a word, as Windows-1252 reads it, and its line, or 0 for none.
type sighting struct {
	line int
	word string
}

type findings struct {
	notUTF8, notWestern sighting
	hasUTF8             bool // beyond ASCII
}

func survey(content io.Reader) (findings, error) {
	const chunkBytes = 64 << 10
	var found findings
	chunks := bufio.NewScanner(content)
	chunks.Buffer(make([]byte, chunkBytes), 2*chunkBytes)
	chunks.Split(wholeWords(chunkBytes))
	for line := 1; chunks.Scan(); line += bytes.Count(chunks.Bytes(), []byte("\n")) {
		chunk := chunks.Bytes()
		if at := bytes.IndexByte(chunk, 0); at >= 0 {
			return found, fmt.Errorf("line %d: there is a zero byte, so this is not a text file or it is damaged", line+bytes.Count(chunk[:at], []byte("\n")))
		}
		if utf8.Valid(chunk) {
			found.hasUTF8 = found.hasUTF8 || utf8.RuneCount(chunk) < len(chunk)
			continue
		}
		found.inspect(chunk, line)
	}
	return found, chunks.Err()
}

// wholeWords splits where no word or character is cut in two.
func wholeWords(chunkBytes int) bufio.SplitFunc {
	return func(data []byte, atEOF bool) (int, []byte, error) {
		if len(data) == 0 || !atEOF && len(data) < chunkBytes {
			return 0, nil, nil
		}
		end := len(data)
		if !atEOF {
			if end = bytes.LastIndexFunc(data, endsWord) + 1; end == 0 {
				for end = len(data) - 1; end > len(data)-utf8.UTFMax && !utf8.RuneStart(data[end]); {
					end--
				}
			}
		}
		return end, data[:end], nil
	}
}

func endsWord(r rune) bool { return r < utf8.RuneSelf && !unicode.IsLetter(r) }

func (f *findings) inspect(chunk []byte, line int) {
	for text := range bytes.Lines(chunk) {
		for word := range bytes.FieldsFuncSeq(text, endsWord) {
			if utf8.Valid(word) {
				f.hasUTF8 = f.hasUTF8 || utf8.RuneCount(word) < len(word)
				continue
			}
			const shownRunes = 40
			letters := make([]rune, len(word))
			for i, b := range word {
				letters[i] = charmap.Windows1252.DecodeByte(b)
			}
			seen := sighting{line, string(letters[:min(len(letters), shownRunes)])}
			if f.notUTF8.line == 0 {
				f.notUTF8 = seen
			}
			if f.notWestern.line == 0 && !looksWestern(letters) {
				f.notWestern = seen
			}
		}
		line++
	}
}

// looksWestern tells a Western European word from another alphabet misread as one. Cyrillic, Greek and
// East Asian text gives runs of accented letters and symbols, and Central European text gives symbols among letters.
func looksWestern(word []rune) bool {
	const punctuation = "’‘“”„«»¿¡´–—·…\u00a0\u00ad"
	run := 0
	for i, r := range word {
		if run++; r < utf8.RuneSelf || strings.ContainsRune(punctuation, r) {
			run = 0
		}
		inside := i > 0 && i < len(word)-1 && unicode.IsLetter(word[i-1]) && unicode.IsLetter(word[i+1])
		switch {
		case run > 3, run > 1 && run == len(word) && unicode.IsLetter(r), r == utf8.RuneError:
			return false
		case len(word) > 2 && strings.ContainsRune("£¥¹¼¾¯¦¨¸¤¬ƒˆ˜†‡‰", r):
			return false
		case inside && !unicode.IsLetter(r) && !strings.ContainsRune(punctuation, r):
			return false
		}
	}
	return true
}
