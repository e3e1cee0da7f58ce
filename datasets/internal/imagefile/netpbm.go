package imagefile

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"io"
)

// netpbm is a PBM, PGM or PPM image, plain (P1 to P3) or raw (P4 to P6).
type netpbm struct {
	levels
	kind byte
}

func (p netpbm) bitmap() bool { return p.kind == '1' || p.kind == '4' }

// Netpbm reads the header of a Netpbm file.
func Netpbm(data []byte) (Frame, error) {
	r := bytes.NewBuffer(data)
	var magic [2]byte
	_, err := io.ReadFull(r, magic[:])
	p := netpbm{levels{channels: 1, max: 1}, magic[1]}
	if p.kind == '3' || p.kind == '6' {
		p.channels = 3
	}
	fields := []*int{&p.w, &p.h, &p.max}
	if p.bitmap() {
		fields = fields[:2]
	}
	for _, field := range fields {
		if err == nil {
			*field, err = number(r, false)
		}
	}
	if err == nil && (p.max < 1 || p.max > 0xffff) {
		err = fmt.Errorf("its largest value is %d", p.max)
	}
	return Frame{
		w: p.w, h: p.h, bestRatio: 8,
		decode: func() (image.Image, error) { return p.decode(bytes.NewReader(r.Bytes())) },
	}, err
}

// number reads a decimal number and the one space after it, or just one digit.
func number(r io.ByteReader, oneDigit bool) (int, error) {
	n, started := 0, false
	for {
		b, err := r.ReadByte()
		if b == '#' {
			for err == nil && b != '\n' && b != '\r' {
				b, err = r.ReadByte()
			}
		}
		space := b == ' ' || b >= '\t' && b <= '\r'
		switch {
		case started && (space || errors.Is(err, io.EOF)):
			return n, nil
		case err != nil:
			return 0, io.ErrUnexpectedEOF
		case space:
		case b < '0' || b > '9' || n >= 1e8:
			return 0, errors.New("a number is malformed")
		case oneDigit:
			return int(b - '0'), nil
		default:
			n, started = 10*n+int(b-'0'), true
		}
	}
}

// decode reads the samples that follow the header.
func (p netpbm) decode(r io.ByteReader) (_ image.Image, err error) {
	var b byte
	for i := range p.w * p.h * p.channels {
		var v int
		switch {
		case p.kind <= '3':
			v, err = number(r, p.bitmap())
		case p.bitmap():
			bit := i % p.w % 8 // each row starts a new byte
			if bit == 0 {
				b, err = r.ReadByte()
			}
			v = int(b >> (7 - bit) & 1)
		default:
			b, err = r.ReadByte()
			if v = int(b); p.max > 255 && err == nil {
				b, err = r.ReadByte()
				v = v<<8 | int(b)
			}
		}
		if err != nil {
			return nil, err
		}
		if v > p.max {
			return nil, fmt.Errorf("a value is %d, above the stated %d", v, p.max)
		}
		if p.bitmap() {
			v = 1 - v // 1 is black
		}
		p.samples = append(p.samples, uint16(v))
	}
	return &p.levels, nil
}
