package supervisor

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync"
)

const (
	maxLogSize = 4 << 20
	tailBytes  = 16 << 10
	tailLines  = 12
)

var errorLine = regexp.MustCompile(`(?m)^.*(ERROR|FATAL|PANIC|error:|could not|Can't).*$`)

// logFile keeps a server's output in two files of bounded size, and its end in memory.
type logFile struct {
	path string

	mu   sync.Mutex
	file *os.File
	size int64
	tail []byte
}

// Write never fails: a full disk must not also break the pipe that the server logs to.
func (l *logFile) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.tail = append(l.tail, p...)
	l.tail = l.tail[max(0, len(l.tail)-tailBytes):]
	_ = l.writeToFile(p)
	return len(p), nil
}

func (l *logFile) writeToFile(p []byte) error {
	if err := l.makeRoom(int64(len(p))); err != nil {
		return err
	}
	n, err := l.file.Write(p)
	l.size += int64(n)
	return err
}

// makeRoom opens the file, and sets it aside for a new one if it cannot take needed more bytes.
func (l *logFile) makeRoom(needed int64) error {
	if l.file == nil {
		if err := l.open(); err != nil {
			return err
		}
	}
	if l.size+needed <= maxLogSize {
		return nil
	}
	l.file.Close()
	l.file = nil
	if err := os.Rename(l.path, l.path+".1"); err != nil {
		return err
	}
	return l.open()
}

func (l *logFile) open() error {
	f, err := os.OpenFile(l.path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	info, err := f.Stat()
	if err != nil {
		f.Close()
		return err
	}
	l.file = f
	l.size = info.Size()
	return nil
}

func (l *logFile) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.file != nil {
		l.file.Close()
		l.file = nil
	}
}

// explain adds the last lines of output to err: only those that report an error, if any do,
// because MariaDB follows its errors with pages of advice.
func (l *logFile) explain(err error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	tail := string(bytes.TrimSpace(l.tail))
	if tail == "" {
		return err
	}
	lines := strings.Split(tail, "\n")
	if errorLines := errorLine.FindAllString(tail, -1); len(errorLines) > 0 {
		lines = errorLines
	}
	lines = lines[max(0, len(lines)-tailLines):]
	return fmt.Errorf("%w; %s says:\n  %s", err, l.path, strings.Join(lines, "\n  "))
}
