package app

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"
)

// segmenter is a --command that needs no shell, and so runs on every system. TestMain puts it on the PATH.
//
//	segmenter ACTION INPUT OUT [WORD...]
//
// It prints its words, and copies each image as its own label map. The action may make it go wrong.
func segmenter() {
	if err := segmentByCopying(os.Args[1], os.Args[2], os.Args[3], os.Args[4:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(3)
	}
}

func segmentByCopying(action, input, out string, words []string) error {
	fmt.Printf("words: <%s>\n", strings.Join(words, "><"))
	switch action {
	case "crash":
		return errors.New("trouble ahead")
	case "hang":
		time.Sleep(2 * time.Minute)
	case "child": // It holds a connection to the test for as long as it lives.
		connection, err := net.Dial("tcp", words[0])
		if err != nil {
			return err
		}
		os.Stdout.Close()
		_, err = io.Copy(io.Discard, connection)
		return err
	case "parent": // It starts a child, waits for that to connect, and goes on with another action.
		child := exec.Command("segmenter", "child", input, out, words[0])
		connected, err := child.StdoutPipe()
		if err := errors.Join(err, child.Start()); err != nil {
			return err
		}
		_, _ = io.Copy(io.Discard, connected)
		return segmentByCopying(words[1], input, out, nil)
	}
	if info, err := os.Stat(input); err == nil && info.IsDir() {
		return os.CopyFS(out, os.DirFS(input))
	}
	data, err := os.ReadFile(input)
	return errors.Join(err, os.WriteFile(filepath.Join(out, filepath.Base(input)), data, 0o644))
}

func TestNoChildOutlivesItsProgram(t *testing.T) {
	for name, c := range map[string]struct {
		action, timeout string
		kill            bool
	}{
		"the program ends":     {action: "copy", timeout: "5m"},
		"the program crashes":  {action: "crash", timeout: "5m"},
		"the time runs out":    {action: "hang", timeout: "10s"},
		"pottsbench is killed": {action: "hang", timeout: "5m", kill: true},
	} {
		t.Run(name, func(t *testing.T) {
			if c.kill && runtime.GOOS != "windows" {
				t.Skip("only Windows ends a whole group for a process that was killed")
			}
			t.Parallel()
			listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
			if err != nil {
				t.Fatal(err)
			}
			defer listener.Close()
			command := process(t, "run", "--dataset=scenes/1", "--no-cache", "--kind=labels", "--timeout", c.timeout,
				"--command", fmt.Sprintf("segmenter parent {image} {out} %v %s", listener.Addr(), c.action))
			command.Env = append(command.Env, "TMPDIR="+t.TempDir())
			deadline := time.Now().Add(time.Minute)
			if err := errors.Join(listener.SetDeadline(deadline), command.Start()); err != nil {
				t.Fatal(err)
			}
			child, err := listener.Accept()
			if err != nil {
				t.Fatal(err)
			}
			defer child.Close()
			if c.kill {
				_ = command.Process.Kill()
			}
			_ = child.SetDeadline(deadline)
			if _, err := child.Read(make([]byte, 1)); errors.Is(err, os.ErrDeadlineExceeded) {
				t.Error("the child is still running")
			}
			_ = command.Wait()
		})
	}
}

func TestTheKeptCommandCanBePasted(t *testing.T) {
	temporary := filepath.Join(t.TempDir(), "my files")
	if err := os.Mkdir(temporary, 0o777); err != nil {
		t.Fatal(err)
	}
	command := process(t, "run", "--dataset=scenes/1", "--no-cache",
		"--command", `segmenter crash {image} {out} 'a b\' 'c&d' "it's" '' 'e\f'`)
	command.Env = append(command.Env, "TMPDIR="+temporary, "TMP="+temporary)
	printed, _ := command.CombinedOutput()
	kept := regexp.MustCompile(`are kept in (.*)`).FindSubmatch(printed)
	if kept == nil {
		t.Fatalf("no folder is named in\n%s", printed)
	}
	script := filepath.Join(t.TempDir(), "again.cmd")
	if err := os.Rename(filepath.Join(string(kept[1]), "command.txt"), script); err != nil {
		t.Fatal(err)
	}
	shell := exec.CommandContext(t.Context(), "sh", script)
	if runtime.GOOS == "windows" {
		shell = exec.CommandContext(t.Context(), script)
	}
	const want = `words: <a b\><c&d><it's><><e\f>`
	if again, _ := shell.CombinedOutput(); !bytes.Contains(again, []byte(want)) {
		t.Errorf("want %s in\n%s", want, again)
	}
}

func TestTwoPipesAreNotOneStream(t *testing.T) {
	var writers [2]*os.File
	for i := range writers {
		reader, writer, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		defer reader.Close()
		defer writer.Close()
		writers[i] = writer
	}
	if sameStream(writers[0], writers[1]) {
		t.Error("scores that are piped would lose their caveats")
	}
}
