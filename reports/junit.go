package reports

import (
	"encoding/xml"
	"io"
	"strings"

	"github.com/pottsbench/pottsbench/bench"
)

type junitSuites struct {
	XMLName xml.Name   `xml:"testsuites"`
	Suite   junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Failure *junitFailure `xml:"failure"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// WriteJUnit writes a check's verdict as JUnit XML, with a test for each case.
func WriteJUnit(w io.Writer, v *bench.Verdict) error {
	suite := junitSuite{Name: v.Experiment, Tests: len(v.Cases), Failures: len(v.Failed())}
	for _, c := range v.Cases {
		test := junitCase{Class: c.Row, Name: c.Name}
		if len(c.Problems) > 0 {
			test.Failure = &junitFailure{Message: strings.Join(c.Problems, "; "), Text: c.String()}
		}
		suite.Cases = append(suite.Cases, test)
	}
	data, err := xml.MarshalIndent(junitSuites{Suite: suite}, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(data)+"\n")
	}
	return err
}
