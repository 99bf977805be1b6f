package supervisor

import (
	"bytes"
	"os"
	"strconv"
	"strings"
	"syscall"
)

// stopWithParent has the kernel send stop to the process when Cubby dies.
func stopWithParent(attr *syscall.SysProcAttr, stop syscall.Signal) { attr.Pdeathsig = stop }

// family lists the processes that inherited the lease. It adds the leader's children, because in
// a container not even root may see their open files.
func family(leader int, lease string) []int {
	entries, _ := os.ReadDir("/proc") // Without /proc, the process group has to do.
	var pids []int
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil || pid == os.Getpid() {
			continue
		}
		dir := "/proc/" + entry.Name()
		held, _ := os.Readlink(dir + "/fd/" + leaseDescriptor)
		if held == lease || (leader > 1 && parentOf(dir) == leader) {
			pids = append(pids, pid)
		}
	}
	return pids
}

func parentOf(procDir string) int {
	stat, _ := os.ReadFile(procDir + "/stat") // It may have gone already.
	// The line reads "pid (name) state parent ...", and the name may hold anything.
	afterName := stat[bytes.LastIndexByte(stat, ')')+1:]
	fields := strings.Fields(string(afterName))
	if len(fields) < 2 {
		return 0
	}
	return numberIn(fields[1])
}
