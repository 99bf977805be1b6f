package supervisor

import (
	"bytes"
	"os"
	"strconv"
	"strings"
	"syscall"
)

func stopWithParent(attr *syscall.SysProcAttr, stop syscall.Signal) { attr.Pdeathsig = stop }

// family lists the processes that inherited the lease, and the leader's children, whose open
// files are hidden from root in a container.
func family(leader int, lease string) []int {
	entries, _ := os.ReadDir("/proc") // Without /proc, the process group has to do.
	var pids []int
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil || pid == os.Getpid() {
			continue
		}
		dir := "/proc/" + entry.Name()
		// Descriptor 3 is the first of a command's extra files.
		if held, _ := os.Readlink(dir + "/fd/3"); held == lease || leader > 1 && parentOf(dir) == leader {
			pids = append(pids, pid)
		}
	}
	return pids
}

func parentOf(procDir string) int {
	stat, _ := os.ReadFile(procDir + "/stat") // It may have gone already.
	// The line reads "pid (name) state parent ...", and the name may hold anything.
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	if len(fields) < 2 {
		return 0
	}
	return numberIn(fields[1])
}
