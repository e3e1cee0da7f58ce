package jfif

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"image"
	"image/jpeg"
	"math/bits"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/internal/bitstream"
)

// Where chroma is subsampled, a unit of the image holds several blocks of luma.
// A scan of luma alone counts its restart interval in blocks, but image/jpeg
// counts units, and loses its place. In a grey image the two are the same. So
// such a file is decoded twice: without those scans for its chroma, and as a grey
// file of its luma. No coefficient changes on the way.

// component is one channel of a frame. A unit holds across×down of its blocks.
type component struct {
	id           byte
	across, down int
}

func isFrame(marker byte) bool { return marker >= baselineFrame && marker <= progressiveFrame }

func readComponents(frame []byte) (components []component) {
	for rest := frame[min(6, len(frame)):]; len(rest) >= 3; rest = rest[3:] {
		components = append(components, component{rest[0], int(rest[1] >> 4), int(rest[1] & 15)})
	}
	return components
}

func (c component) blocks() int { return c.across * c.down }

// scansOnly reports whether the segment is a scan of one component alone.
func (s segment) scansOnly(c component) bool {
	return s.marker == startOfScan && len(s.body) > 1 && s.body[0] == 1 && s.body[1] == c.id
}

func restartsInLumaScan(file []byte) bool {
	var components []component
	for s := range segments(file) {
		if isFrame(s.marker) {
			components = readComponents(s.body)
		}
		subsampled := len(components) > 1 && components[0].blocks() > 1
		if subsampled && s.scansOnly(components[0]) && bytes.Contains(s.data, []byte{0xff, firstRestart}) {
			return true
		}
	}
	return false
}

// splitter sorts a file's segments into the two files.
type splitter struct {
	luma, chroma []byte
	w, h         int
	progressive  bool
	components   []component
	interval     int
	dcTables     [4]huffmanTable
}

var errSampling = jpeg.UnsupportedError("restart markers with this sampling of colours")

func decodeApart(file []byte, config image.Config) (image.Image, error) {
	s := splitter{luma: []byte{0xff, 0xd8}, chroma: []byte{0xff, 0xd8}, w: config.Width, h: config.Height}
	var last segment
	for last = range segments(file) {
		if err := s.add(last); err != nil {
			return nil, err
		}
	}
	// Without its end marker a progressive file may have lost whole scans.
	end := []byte{0xff, endOfImage}
	if !bytes.Contains(file, slices.Concat(last.body, last.data, end)) {
		return nil, jpeg.FormatError("missing end of image")
	}
	chroma, chromaErr := jpeg.Decode(bytes.NewReader(append(s.chroma, end...)))
	luma, lumaErr := jpeg.Decode(bytes.NewReader(append(s.luma, end...)))
	if err := cmp.Or(chromaErr, lumaErr); err != nil {
		return nil, err
	}
	img, isColour := chroma.(*image.YCbCr)
	grey, isGrey := luma.(*image.Gray)
	if !isColour || !isGrey {
		return nil, errSampling
	}
	img.Y, img.YStride = grey.Pix, grey.Stride
	return img, nil
}

func (s *splitter) add(seg segment) error {
	forLuma := seg
	switch {
	case isFrame(seg.marker):
		if s.components != nil {
			return jpeg.FormatError("multiple frames")
		}
		s.components, s.progressive = readComponents(seg.body), seg.marker == progressiveFrame
		if len(s.components) != 3 || s.components[0].blocks() == 0 ||
			s.components[1].blocks() != 1 || s.components[2].blocks() != 1 {
			return errSampling
		}
		forLuma.body = slices.Concat(seg.body[:5], []byte{1, seg.body[6], 0x11, seg.body[8]})
	case seg.marker == restartInterval && len(seg.body) == 2:
		s.interval = int(binary.BigEndian.Uint16(seg.body))
	case seg.marker == huffmanTables:
		s.readTables(seg.body)
	case seg.marker == startOfScan:
		return s.addScan(seg)
	}
	s.luma, s.chroma = forLuma.appendTo(s.luma), seg.appendTo(s.chroma)
	return nil
}

func (s *splitter) addScan(scan segment) error {
	if s.components == nil || len(scan.body) < 6 || len(scan.body) != 4+2*int(scan.body[0]) {
		return jpeg.FormatError("bad scan header")
	}
	if scan.scansOnly(s.components[0]) {
		s.luma = scan.appendTo(s.luma)
		return nil
	}
	s.chroma = scan.appendTo(s.chroma)
	// Components are listed in the frame's order, so luma can only be first.
	if scan.body[1] != s.components[0].id {
		return nil
	}
	if !s.progressive {
		return errSampling
	}
	return s.addLumaDC(scan)
}

// addLumaDC takes luma's share out of a scan of several components, and writes it
// as a scan of its own. In a progressive file such a scan holds only each block's
// DC coefficient, or one more bit of it.
func (s *splitter) addLumaDC(scan segment) error {
	precision := scan.body[len(scan.body)-1]
	refines := precision>>4 != 0
	values, err := s.readLumaDC(scan, refines)
	if err != nil {
		return err
	}
	var w bitstream.Writer
	previous := 0
	for _, v := range values {
		if refines {
			w.Put(uint32(v), 1)
			continue
		}
		difference := int(v) - previous
		size := bits.Len(uint(max(difference, -difference)))
		if difference < 0 {
			difference--
		}
		w.Put(uint32(size), 5)
		w.Put(uint32(difference), size)
		previous = int(v)
	}
	// In this table the code for each size, from 0 to 16, is that size in five bits.
	table := append(make([]byte, 17), lo.RangeFrom[byte](0, 17)...)
	table[5] = 17
	for _, seg := range []segment{
		{marker: huffmanTables, body: table},
		{marker: restartInterval, body: []byte{0, 0}},
		{startOfScan, []byte{1, s.components[0].id, 0, 0, 0, precision}, bytes.ReplaceAll(w.Bytes, oneFF, stuffedFF)},
		{marker: restartInterval, body: binary.BigEndian.AppendUint16(nil, uint16(s.interval))},
	} {
		s.luma = seg.appendTo(s.luma)
	}
	return nil
}

// In a scan's data a zero follows each 0xff, to tell it from a marker.
var oneFF, stuffedFF = []byte{0xff}, []byte{0xff, 0}

// cutInterval returns the bits before the next restart marker, and what follows it.
func cutInterval(data []byte) (*bitstream.Reader, []byte) {
	end := 0
	for end < len(data) && (end+1 == len(data) || data[end] != 0xff || !isRestart(data[end+1])) {
		end++
	}
	return bitstream.NewReader(bytes.ReplaceAll(data[:end], stuffedFF, oneFF)), data[min(end+2, len(data)):]
}

// readLumaDC returns what the scan says of each block of luma, row by row.
func (s *splitter) readLumaDC(scan segment, refines bool) ([]int16, error) {
	luma := s.components[0]
	across, down := (s.w+7)/8, (s.h+7)/8
	unitsAcross, unitsDown := (across+luma.across-1)/luma.across, (down+luma.down-1)/luma.down
	values := make([]int16, across*down)
	var r *bitstream.Reader
	// next reads one block of the scan's i-th component.
	next := func(i int) (int16, bool) {
		if refines {
			return int16(r.Take(1)), true
		}
		return s.dcTables[scan.body[2+2*i]>>4&3].difference(r)
	}
	var dc int16
	for unit := range unitsAcross * unitsDown {
		if unit == 0 || s.interval > 0 && unit%s.interval == 0 {
			r, scan.data = cutInterval(scan.data)
			dc = 0
		}
		// The blocks of luma come first, and then one of each other component.
		for block := range luma.blocks() + int(scan.body[0]) - 1 {
			v, ok := next(max(block-luma.blocks()+1, 0))
			if !ok || r.Overrun() {
				return nil, jpeg.FormatError("bad DC scan")
			}
			if block >= luma.blocks() {
				continue
			}
			dc += v
			if refines {
				dc = v
			}
			x, y := unit%unitsAcross*luma.across+block%luma.across, unit/unitsAcross*luma.down+block/luma.across
			if x < across && y < down {
				values[y*across+x] = dc
			}
		}
	}
	return values, nil
}

// huffmanTable has counts[i] codes of i+1 bits, which stand for the symbols in order.
type huffmanTable struct{ counts, symbols []byte }

// readTables keeps the DC tables. It leaves damaged ones for image/jpeg to report.
func (s *splitter) readTables(body []byte) {
	for len(body) >= 17 {
		end := 17 + lo.SumBy(body[1:17], func(count byte) int { return int(count) })
		if end > len(body) {
			return
		}
		if slot := int(body[0]); slot < len(s.dcTables) {
			s.dcTables[slot] = huffmanTable{body[1:17], body[17:end]}
		}
		body = body[end:]
	}
}

// difference reads the code for a size, and then a signed number of that many bits.
func (t huffmanTable) difference(r *bitstream.Reader) (int16, bool) {
	rank, symbols := 0, t.symbols
	for _, count := range t.counts {
		rank = rank<<1 | int(r.Take(1))
		if rank >= int(count) {
			rank, symbols = rank-int(count), symbols[count:]
			continue
		}
		size := int(symbols[rank])
		if size == 0 || size > 15 {
			return 0, size == 0
		}
		v := int(r.Take(size))
		if v < 1<<(size-1) {
			v -= 1<<size - 1
		}
		return int16(v), true
	}
	return 0, false
}
