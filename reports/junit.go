package reports

import (
	"encoding/xml"
	"io"
	"strconv"
	"strings"

	"github.com/pottsbench/pottsbench/bench"
)

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	junitTotals
	Suite junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitTotals
	Cases []junitCase `xml:"testcase"`
}

type junitTotals struct {
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Time     string `xml:"time,attr"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

func junitTime(seconds float64) string { return strconv.FormatFloat(seconds, 'f', 3, 64) }

// WriteJUnit writes a check's verdict as JUnit XML, with a test for each case,
// and one more for an error that kept the check from finishing.
func WriteJUnit(w io.Writer, v *bench.Verdict) error {
	suite := junitSuite{Name: v.Experiment, junitTotals: junitTotals{Failures: len(v.Failed())}}
	seconds := 0.0
	for _, c := range v.Cases {
		test := junitCase{Class: c.Row, Name: c.Name, Time: junitTime(c.Seconds)}
		if len(c.Problems) > 0 {
			test.Failure = &junitProblem{Message: strings.Join(c.Problems, "; "), Text: c.String()}
		}
		suite.Cases = append(suite.Cases, test)
		seconds += c.Seconds
	}
	if v.Error != "" {
		firstLine, _, _ := strings.Cut(v.Error, "\n")
		problem := &junitProblem{Message: firstLine, Text: v.Error}
		suite.Cases = append(suite.Cases,
			junitCase{Class: v.Experiment, Name: errorCase, Time: junitTime(0), Error: problem})
		suite.Errors = 1
	}
	suite.Tests, suite.Time = len(suite.Cases), junitTime(seconds)
	data, err := xml.MarshalIndent(junitSuites{junitTotals: suite.junitTotals, Suite: suite}, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(data)+"\n")
	}
	return err
}

const errorCase = "the check runs"

// IsJUnit reports whether data is what [WriteJUnit] writes, rather than another program's tests.
func IsJUnit(data []byte) bool {
	var file junitSuites
	if xml.Unmarshal(data, &file) != nil || len(file.Suite.Cases) == 0 {
		return false
	}
	first := file.Suite.Cases[0]
	return first.Class == file.Suite.Name && (first.Name == "protocol" || first.Name == errorCase)
}
