// Package advice lets an error or a warning name the option that would cure it,
// without knowing how the user sets options.
//
// A library writes
//
//	advice.Errorf("the map holds labels; use %v", advice.Set("kind", "labels"))
//
// and a Go caller reads "use option kind=labels". The command line passes the
// error through [Explain] with its own [Speller], and its user reads
// "use --kind labels". A program asks [Message.Names] which option is meant,
// and never compares sentences.
package advice

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Option is something that the user can set. Value is empty for a switch, or
// where no one value is meant.
type Option struct{ Name, Value string }

// Name returns the option of that name, with no value.
func Name(name string) Option { return Option{Name: name} }

// Set returns the option of that name, with the value that it should have.
func Set(name, value string) Option { return Option{name, value} }

// String is how an option reads where no [Speller] is at hand.
func (o Option) String() string {
	if o.Value == "" {
		return "option " + o.Name
	}
	return "option " + o.Name + "=" + o.Value
}

// A Speller writes an option as its user would type it. With nil, each option
// reads as [Option.String] gives it. It returns "" for an option that its user
// cannot set, and [Message.Spell] then leaves out the cure that needs it.
type Speller func(Option) string

// Message is a warning, or the text of an error, with the options that it names.
type Message struct {
	Text    string
	Options []Option
}

// Sprintf formats a message. It remembers the arguments that are an [Option],
// and the options named by those that are a Message or an error.
func Sprintf(format string, args ...any) Message {
	return Message{fmt.Sprintf(format, args...), optionsAmong(args...)}
}

func (m Message) String() string { return m.Text }

// Names reports whether the message names the option, with any value.
func (m Message) Names(option string) bool {
	return slices.ContainsFunc(m.Options, func(o Option) bool { return o.Name == option })
}

// Spell returns the text, with each option as the speller writes it.
//
// Each line is read as a cause, then cures, parted by semicolons. A cure whose
// option cannot be set is left out. The cause always stays.
func (m Message) Spell(speller Speller) string {
	if speller == nil {
		return m.Text
	}
	// The longest goes first, so that "nms" is not found inside "nms-radius".
	options := slices.SortedFunc(slices.Values(m.Options), func(a, b Option) int {
		return cmp.Compare(len(b.String()), len(a.String()))
	})
	var inCause, inCures []string
	for _, o := range options {
		spelled := speller(o)
		inCause = append(inCause, o.String(), cmp.Or(spelled, o.String()))
		inCures = append(inCures, o.String(), cmp.Or(spelled, unavailable))
	}
	spellCause, spellCure := strings.NewReplacer(inCause...).Replace, strings.NewReplacer(inCures...).Replace
	lines := strings.Split(m.Text, "\n")
	for i, line := range lines {
		clauses := strings.Split(line, "; ")
		lines[i] = spellCause(clauses[0])
		for _, clause := range clauses[1:] {
			if cure := availablePart(spellCure(clause)); cure != "" {
				lines[i] += "; " + cure
			}
		}
	}
	return strings.Join(lines, "\n")
}

// unavailable stands in a cure for an option that cannot be set. No path holds it.
const unavailable = "\x00"

// availablePart drops from a cure, such as "pass A or B, or do C", the choices that are unavailable.
func availablePart(cure string) string {
	var choices []string
	for choice := range strings.SplitSeq(cure, ", or ") {
		choice = strings.NewReplacer(" or "+unavailable, "", unavailable+" or ", "").Replace(choice)
		if !strings.Contains(choice, unavailable) {
			choices = append(choices, choice)
		}
	}
	return strings.Join(choices, ", or ")
}

// Errorf is [fmt.Errorf], but remembers options as [Sprintf] does. They
// survive any further wrapping and joining.
func Errorf(format string, args ...any) error {
	return &advisedError{fmt.Errorf(format, args...), optionsAmong(args...)}
}

type advisedError struct {
	error
	options []Option
}

func (e *advisedError) Unwrap() error { return e.error }

// Explain returns an error's text with every option named anywhere in its tree.
func Explain(err error) Message { return Message{err.Error(), optionsAmong(err)} }

// optionsAmong returns the options that the arguments are or name, at any depth.
func optionsAmong[T any](args ...T) (options []Option) {
	for _, arg := range args {
		switch arg := any(arg).(type) {
		case Option:
			options = append(options, arg)
		case Message:
			options = append(options, arg.Options...)
		case *advisedError:
			options = append(options, arg.options...)
		case interface{ Unwrap() []error }:
			options = append(options, optionsAmong(arg.Unwrap()...)...)
		case error:
			options = append(options, optionsAmong(errors.Unwrap(arg))...)
		}
	}
	return options
}

// List joins the first few names, in order, and counts the rest.
func List(names []string) string { return First(8, slices.Sorted(slices.Values(names))) }

// First joins at most so many names, as they come, and counts the rest.
func First(most int, names []string) string {
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
