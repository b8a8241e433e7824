package sheet

import (
	"errors"
	"io"
	"io/fs"
	"strings"
)

// readAll returns the whole input, unless it is past the limit.
func readAll(in io.Reader) (string, error) {
	size, known := fileSize(in)
	if !known {
		return readStream(in)
	}
	if size > maxBytes {
		return "", errTooLarge
	}
	var all strings.Builder
	all.Grow(int(size))
	n, err := io.Copy(&all, io.LimitReader(in, maxBytes+1))
	if err == nil && n > maxBytes {
		return "", errTooLarge // The file grew while it was read.
	}
	return all.String(), err
}

// fileSize returns the size of an input that is a regular file.
func fileSize(in io.Reader) (size int64, known bool) {
	file, ok := in.(fs.File)
	if !ok {
		return 0, false
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return 0, false
	}
	return info.Size(), true
}

// readStream gathers pieces, because a growing buffer would hold several times
// the limit before refusing.
func readStream(in io.Reader) (string, error) {
	var pieces []string
	for total := int64(0); total <= maxBytes; {
		var piece strings.Builder
		size := min(max(total, 1<<12), 1<<22)
		piece.Grow(int(size))
		n, err := io.CopyN(&piece, in, size)
		pieces = append(pieces, piece.String())
		total += n
		switch {
		case errors.Is(err, io.EOF) && total <= maxBytes:
			return strings.Join(pieces, ""), nil
		case err != nil && !errors.Is(err, io.EOF):
			return "", err
		}
	}
	return "", errTooLarge
}
