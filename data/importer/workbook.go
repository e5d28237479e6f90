package importer

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"

	"tailgate/data/internal/source"
	"tailgate/data/textfile"
	"tailgate/internal/sheet"
)

// Limits on a workbook once it is unpacked.
const (
	maxWorkbookBytes = 1 << 30
	// The library builds a tree of any other part than a sheet or its texts, which takes up to 100 times the part's size.
	// A sheet or its texts go to a temporary file beyond that size.
	maxPartBytes = 4 << 20
)

func isWorkbook(path string) bool {
	return hasExtension(path, ".xlsx") && startsWith(path, "PK\x03\x04")
}

// readWorkbook reads each sheet that has the columns needed as a file of its own.
// Where several do, a sheet's name joins the file's to stand in for a participant column.
func readWorkbook(ctx context.Context, file csvFile, yield func(Item, error) bool) bool {
	names, texts, err := sheetsAsCSV(ctx, file.path)
	if err != nil {
		return ctx.Err() == nil && yield(Item{}, textfile.Describe(file.path, err))
	}
	var usable []csvFile
	var others []error
	for i, name := range names {
		f := file
		f.name, f.fileID = fmt.Sprintf("%s, sheet %q", file.path, name), idFrom(file.fileID+" "+name)
		f.text = func() io.Reader { return bytes.NewReader(texts[i]) }
		_, err := f.open()
		if _, lacking := errors.AsType[*sheet.HeaderError](err); lacking {
			others = append(others, textfile.Describe(f.name, err))
		} else {
			usable = append(usable, f)
		}
	}
	switch len(usable) {
	case 0:
		return yield(Item{}, errors.Join(others...))
	case 1:
		usable[0].fileID = file.fileID
	}
	for _, err := range others {
		file.options.Warn(fmt.Sprintf("passed over %v", err))
	}
	for _, f := range usable {
		if !f.read(ctx, yield) {
			return false
		}
	}
	return true
}

// sheetsAsCSV returns every sheet with its rows on their own line numbers, and with numbers as they are stored, not as they are shown.
func sheetsAsCSV(ctx context.Context, path string) (names []string, texts [][]byte, err error) {
	leftBytes, err := checkWorkbook(path)
	if err != nil {
		return nil, nil, err
	}
	book, err := excelize.OpenFile(path, excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxPartBytes})
	if book != nil {
		defer func() { err = errors.Join(err, book.Close()) }()
	}
	if err != nil {
		return nil, nil, errDamagedWorkbook(err)
	}
	if names = book.GetSheetList(); len(names) == 0 {
		return nil, nil, errDamagedWorkbook(errors.New("it has no sheet"))
	}
	for _, name := range names {
		text, err := sheetAsCSV(ctx, book, name, leftBytes)
		if err != nil {
			return nil, nil, fmt.Errorf("sheet %q: %w", name, err)
		}
		texts, leftBytes = append(texts, text), leftBytes-int64(len(text))
	}
	return names, texts, nil
}

func errDamagedWorkbook(cause error) error {
	return fmt.Errorf("the workbook is cut short or damaged (%w); copy it again, or save it as CSV", cause)
}

var errLargeWorkbook = errors.New("the workbook is too large once unpacked; save its sheets as CSV")

// checkWorkbook refuses a workbook that unpacks to too much or is cut short, and returns how much text the workbook may give.
// It can trust the sizes that the archive states, since archive/zip enforces them.
func checkWorkbook(file string) (limitBytes int64, err error) {
	info, err := os.Stat(file)
	if err != nil {
		return 0, err
	}
	archive, err := zip.OpenReader(file)
	if err != nil {
		return 0, errDamagedWorkbook(err)
	}
	defer func() { _ = archive.Close() }() // it was only read
	limitBytes = min(source.ExpansionLimitBytes(info.Size()), maxWorkbookBytes)
	leftBytes := uint64(limitBytes)
	for _, part := range archive.File {
		if part.UncompressedSize64 > min(leftBytes, partLimitBytes(strings.ToLower(part.Name))) {
			return 0, errLargeWorkbook
		}
		if leftBytes -= part.UncompressedSize64; strings.HasPrefix(part.Name, sheetPartPrefix) && !endsWhole(part) {
			return 0, errDamagedWorkbook(fmt.Errorf("%s does not end", part.Name))
		}
	}
	return limitBytes, nil
}

const sheetPartPrefix = "xl/worksheets/sheet"

// endsWhole looks for a sheet's closing tag, since the library takes a sheet that breaks off for one with fewer rows.
func endsWhole(part *zip.File) bool {
	const tailBytes = 256
	xml, err := part.Open()
	if err != nil {
		return false
	}
	_, skipErr := io.CopyN(io.Discard, xml, max(int64(part.UncompressedSize64)-tailBytes, 0))
	tail, err := io.ReadAll(xml)
	return errors.Join(skipErr, err, xml.Close()) == nil && bytes.Contains(tail, []byte("worksheet>"))
}

func partLimitBytes(name string) uint64 {
	switch {
	case strings.HasPrefix(name, sheetPartPrefix), name == "xl/sharedstrings.xml", path.Dir(name) == "xl/media", path.Dir(name) == "xl/charts":
		return maxWorkbookBytes
	case name == "xl/calcchain.xml": // a line for each formula
		return 8 * maxPartBytes
	}
	return maxPartBytes
}

func sheetAsCSV(ctx context.Context, book *excelize.File, name string, limitBytes int64) (_ []byte, err error) {
	rows, err := book.Rows(name)
	if err != nil {
		return nil, errDamagedWorkbook(err)
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	var text bytes.Buffer
	writer := csv.NewWriter(&text)
	for rows.Next() && ctx.Err() == nil {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, errDamagedWorkbook(err)
		}
		for i, cell := range cells {
			if limitBytes -= int64(len(cell) + 1); limitBytes < 0 {
				return nil, errLargeWorkbook
			}
			cells[i] = strings.ReplaceAll(cell, "\n", " ")
		}
		_ = writer.Write(cells) // a buffer cannot fail
	}
	writer.Flush()
	return text.Bytes(), errors.Join(rows.Error(), ctx.Err())
}
