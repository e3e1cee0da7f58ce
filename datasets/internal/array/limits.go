package array

import (
	"errors"
	"fmt"
)

// MaxBytes limits the data that one file may unpack to: 2 GiB.
const MaxBytes = 1<<31 - 1

// MaxDeflateRatio is the most that deflate can shrink anything by.
const MaxDeflateRatio = 1032

// ErrTooLarge reports a file past [MaxBytes], or past a caller's lower limit.
var ErrTooLarge = errors.New("it unpacks to more than the limit")

// UnsupportedError names a valid feature of a file that is not read.
type UnsupportedError string

func (e UnsupportedError) Error() string { return string(e) }

// pixelsFor returns the most pixels that a file of this size may hold.
//
// Runs, sparse matrices and fax coding let a few bytes stand for any number of
// pixels, so memory is granted in proportion to the file. Any file may hold 16
// megapixels. Any PNG may hold 52, which covers a camera's frame, and any 8-bit
// PNG 100.
func pixelsFor(fileSize int) int64 {
	size := int64(fileSize)
	return min(1<<24+8*MaxDeflateRatio*size, 52_000_000+512*size)
}

// CheckClaim refuses more pixels than pixelsFor allows. Decoders call it before
// they allocate.
func CheckClaim(pixels int64, fileSize int) error {
	if pixels <= pixelsFor(fileSize) {
		return nil
	}
	return fmt.Errorf("its %d bytes claim %d megapixels, past the limit of %d for so small a file; "+
		"check its size, and if that is right save it uncompressed", fileSize, pixels/1e6, pixelsFor(fileSize)/1e6)
}
