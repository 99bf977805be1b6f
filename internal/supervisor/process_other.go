//go:build !linux

package supervisor

import (
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
)

// stopWithParent does nothing, because only Linux has a parent-death signal. Here a server outlives
// a killed Cubby until the next start.
func stopWithParent(*syscall.SysProcAttr, syscall.Signal) {}

// family lists the processes that inherited the lease.
func family(_ int, lease string) []int {
	// The error is ignored, because lsof fails when it finds nothing.
	out, _ := exec.Command("lsof", "-t", "-a", "-d", leaseDescriptor, "--", lease).Output()
	var pids []int
	for field := range strings.FieldsSeq(string(out)) {
		if pid, err := strconv.Atoi(field); err == nil && pid > 1 && pid != os.Getpid() {
			pids = append(pids, pid)
		}
	}
	return pids
}
