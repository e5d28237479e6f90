// Package textfile reads text files however an editor or spreadsheet saved them, and writes files whole or not at all.
package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/text/transform"

	"tailgate/data/internal/source"
)

// Text is a file's content as UTF-8, with no byte-order mark and with \n ending each line.
type Text struct {
	Path string
	UTF8 []byte
	// Warning, when set, says which code page was assumed. Show it to the user.
	Warning string
}

// Read reads a whole file of at most limitBytes. Its errors name the file.
func Read(path string, limitBytes int64) (Text, error) {
	stream, err := Open(path, limitBytes, "")
	if err != nil {
		return Text{}, err
	}
	content, err := io.ReadAll(stream)
	if err = errors.Join(err, stream.Close()); err != nil {
		return Text{}, Describe(path, err)
	}
	return Text{Path: path, UTF8: content, Warning: stream.Warning}, nil
}

// Stream yields what [Text.UTF8] would hold, for a file too large to keep in memory.
type Stream struct {
	io.Reader
	io.Closer
	Warning string
	content *content
	decoder transform.Transformer
}

// Rewind goes back to the start, even of a pipe.
func (s *Stream) Rewind() {
	s.Reader = transform.NewReader(s.content.fromStart(), transform.Chain(s.decoder, lineEnds{}))
}

// Open opens a file, or "-" for standard input, compressed by gzip or not, of at most limitBytes. codePage, such as "windows-1251",
// is used only if the file is neither UTF-8 nor UTF-16; left empty, Western European text is recognised and any other refused.
func Open(path string, limitBytes int64, codePage string) (stream *Stream, err error) {
	file, closer := os.Stdin, io.Closer(io.NopCloser(nil))
	if path == source.StandardInput {
		path = "standard input"
	} else if file, err = os.Open(path); err != nil {
		return nil, Describe(path, err)
	} else {
		closer = file
	}
	if stream, err = decode(file, limitBytes, codePage); err != nil {
		return nil, Describe(path, errors.Join(err, closer.Close()))
	}
	stream.Closer = closer
	if stream.Warning != "" {
		stream.Warning = path + ": " + stream.Warning
	}
	return stream, nil
}

func decode(file *os.File, limitBytes int64, codePage string) (*Stream, error) {
	raw, err := rereadable(file, limitBytes)
	if err != nil {
		return nil, err
	}
	content, err := unpacked(raw, limitBytes)
	if err != nil {
		return nil, err
	}
	decoder, warning, err := detect(content, codePage)
	if err != nil {
		return nil, err
	}
	stream := &Stream{Warning: warning, content: &content, decoder: decoder}
	stream.Rewind()
	return stream, nil
}

// rereadable buffers a pipe, since the encoding is known only after a first pass.
func rereadable(file *os.File, limitBytes int64) (*io.SectionReader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, errors.New("this is a folder; name a file")
	}
	content := io.NewSectionReader(file, 0, info.Size())
	if !info.Mode().IsRegular() {
		const pipeLimitBytes = 1 << 30
		limitBytes = min(limitBytes, pipeLimitBytes)
		piped, err := io.ReadAll(io.LimitReader(file, limitBytes+1))
		if err != nil {
			return nil, err
		}
		content = io.NewSectionReader(bytes.NewReader(piped), 0, int64(len(piped)))
	}
	if content.Size() > limitBytes {
		return nil, fmt.Errorf("the file is over the limit of %s; check that it is the right one", Size(limitBytes))
	}
	return content, nil
}

// content is a file's bytes, which can be read any number of times.
type content struct {
	fromStart func() io.Reader
	sizeBytes int64
}

// unpacked expands gzip afresh on each reading, so that it takes no memory.
func unpacked(raw *io.SectionReader, limitBytes int64) (content, error) {
	plain := content{func() io.Reader { return io.NewSectionReader(raw, 0, raw.Size()) }, raw.Size()}
	expanded, err := gzip.NewReader(plain.fromStart())
	if errors.Is(err, gzip.ErrHeader) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return plain, nil
	}
	var size int64
	limitBytes = min(limitBytes, source.ExpansionLimitBytes(raw.Size()))
	if err == nil {
		size, err = io.Copy(io.Discard, io.LimitReader(expanded, limitBytes+1))
	}
	switch {
	case err != nil:
		return content{}, fmt.Errorf("the compressed file is cut short or damaged (%w); copy it again", err)
	case size > limitBytes:
		return content{}, fmt.Errorf("the compressed file expands to over %s; check that it is the right one, and unpack it first", Size(limitBytes))
	}
	return content{func() io.Reader {
		_ = expanded.Reset(plain.fromStart()) // a failure comes back from Read
		return expanded
	}, size}, nil
}

// Size writes a limit in the largest binary unit that divides it.
func Size(sizeBytes int64) string {
	for _, unit := range []string{"bytes", "KiB", "MiB"} {
		if sizeBytes%1024 != 0 || sizeBytes == 0 {
			return fmt.Sprintf("%d %s", sizeBytes, unit)
		}
		sizeBytes /= 1024
	}
	return fmt.Sprintf("%d GiB", sizeBytes)
}

// Describe names the file in an error from reading it, once, and in plain words.
func Describe(path string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return &fileError{path + ": no such file; check the name", err}
	}
	return &fileError{path + ": " + cause(err).Error(), err}
}

// cause drops the system call and path that the os package puts in front.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

type fileError struct {
	message string
	cause   error
}

func (e *fileError) Error() string { return e.message }
func (e *fileError) Unwrap() error { return e.cause }

// lineEnds turns CRLF, CR CR LF (CRLF translated twice) and a lone CR into LF.
type lineEnds struct{ transform.NopResetter }

func (lineEnds) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if written == len(dst) {
			return written, read, transform.ErrShortDst
		}
		rest := src[read:]
		if rest[0] != '\r' {
			if end := bytes.IndexByte(rest, '\r'); end >= 0 {
				rest = rest[:end]
			}
			n := copy(dst[written:], rest)
			written, read = written+n, read+n
			continue
		}
		switch {
		case len(rest) < 3 && !atEOF:
			return written, read, transform.ErrShortSrc
		case bytes.HasPrefix(rest, []byte("\r\r\n")):
			read += 3
		case bytes.HasPrefix(rest, []byte("\r\n")):
			read += 2
		default:
			read++
		}
		dst[written] = '\n'
		written++
	}
	return written, read, nil
}
