package table

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

const plain = "0,0,7,7\n0,0.5,7,7\n2,2,0.25,-1\n2,2,3,3\n"

func utf16(ascii string) string {
	return "\xff\xfe" + strings.Join(strings.Split(ascii, ""), "\x00") + "\x00"
}

var spellings = map[string]string{
	"plain":           plain,
	"Windows":         "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
	"csv.writer":      strings.ReplaceAll(plain, "\n", "\r\r\n"),
	"old Mac":         strings.ReplaceAll(plain, "\n", "\r"),
	"UTF-16 tabs":     utf16(strings.ReplaceAll(plain, ",", "\t")),
	"padded":          strings.ReplaceAll(plain, ",", " ,\t"),
	"comma and space": strings.ReplaceAll(plain, ",", ", "),
	"bars":            strings.ReplaceAll(plain, ",", "|"),
	"trailing":        strings.ReplaceAll(plain, "\n", ",,\n") + ",,,,,\n",
	"margin":          "My map,,,,\n,,,,\n," + strings.ReplaceAll(plain, "\n", "\n,"),
	"savetxt":         "# a header\n" + strings.NewReplacer(",", "e+00  ", "\n", "E0\n").Replace(plain),
	"decimal commas":  "sep=;\n" + strings.NewReplacer(",", ";", ".", ",").Replace(plain),
	"spaced commas":   strings.NewReplacer(",", " ", ".", ",").Replace(plain),
	"quoted commas":   strings.NewReplacer("0.5", `"0,5"`, "0.25", `"0,25"`).Replace(plain),
	"odd numbers":     "FALSE,-0,+7,7.\n00,.5,0.7D+01,7.000\n2,2,25%,−1\n2,2,3,3",
	"pandas":          ",0,1,2,3\n0,0,0,7,7\n1,0,0.5,7,7\n2,2,2,0.25,-1\n3,2,2,3,3\n",
	"pandas tabs":     "\t0\t1\t2\t3\n0\t0\t0\t7\t7\n1\t0\t0.5\t7\t7\n2\t2\t2\t0.25\t-1\n3\t2\t2\t3\t3\n",
	"header alone":    "0,1,2,3\n" + plain,
	"savetxt header":  "#a,b,c,d\n" + plain,
	"float header":    "0.0,1.0,2.0,3.0\n" + plain,
	"index alone":     "0,0,0,7,7\n1,0,0.5,7,7\n2,2,2,0.25,-1\n3,2,2,3,3\n",
	"R": `"","V1","V2","V3","V4"` + "\n" + `"1",0,0,7,7` + "\n" + `"2",0,0.5,7,7` + "\n" +
		`"3",2,2,0.25,-1` + "\n" + `"4",2,2,3,3`,
	"names": "row,a,b,c,d\nw,0,0,7,7\nx,0,0.5,7,7\ny,2,2,0.25,-1\nz,2,2,3,3\n",
}

func TestEverySpellingGivesTheSameMap(t *testing.T) {
	want := []float64{0, 0, 7, 7, 0, 0.5, 7, 7, 2, 2, 0.25, -1, 2, 2, 3, 3}
	for name, text := range spellings {
		a, err := decodeArray([]byte(text), 1000)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if a.String() != "4×4" || a.Type.Class != array.Float || !slices.Equal(a.Values(), want) {
			t.Errorf("%s: %v of %v", name, a, a.Values())
		}
	}
}

func TestAMapThatCountsUpKeepsItsFirstRowAndColumn(t *testing.T) {
	for _, text := range []string{
		"0,1,2,3\n4,5,6,7\n8,9,10,11\n12,13,14,15",
		"1,5,9,13\n2,6,10,14\n3,7,11,15\n4,8,12,16",
		strings.Repeat("0,1,2,3\n", 4),
	} {
		a, err := decodeArray([]byte(text), 1000)
		if err != nil || a.String() != "4×4" || a.Type.Class != array.Signed {
			t.Errorf("%q gives %v, %v", text, a, err)
		}
	}
}

func TestFaultsAndDoubtsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                      "no row of numbers",
		"a,b\nc,d":              "no row of numbers",
		"PK\x03\x04\x00\x00":    "not text",
		"1,2,3\n\n4,5":          "line 3 has 2 values but line 1 has 3",
		"1,2,3\n#DIV/0!,5,6":    `line 2: value 1 is "#DIV/0!"`,
		"1,2,3\n4,,6":           `line 2: value 2 is ""`,
		"1,2,3\n4,#N/A,6":       `line 2: value 2 is "#N/A"`,
		"7;999\n7;1,000":        `line 2: the comma in "1,000" could mark decimals or thousands`,
		"0.5;0,25\n0.5;0.5":     `line 1: the comma in "0,25"`,
		"7;1.000,5\n7;7":        "without separators of thousands",
		"7,7,7\n7,7,7\nsum,14,": "line 3 has 2 values",
	} {
		if _, err := decodeArray([]byte(text), 1000); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
	if _, err := decodeArray([]byte(plain), 8*15); !errors.Is(err, array.ErrTooLarge) {
		t.Errorf("16 numbers in the room of 15 give %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if a, err := decodeArray(data, 1<<16); err == nil && (a.Len() == 0 || a.Len() != a.Shape[0]*a.Shape[1]) {
			t.Errorf("%v has %d values", a, a.Len())
		}
	})
}

func decodeArray(data []byte, maxBytes int) (*array.Array, error) {
	values, err := Decode(data, maxBytes)
	if err != nil {
		return nil, err
	}
	return values[0].Array, nil
}
