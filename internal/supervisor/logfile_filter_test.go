package supervisor

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheLogKeepsTroubleAndOnlyTheCodesOfTenantsMistakes(t *testing.T) {
	const at = "2030-01-31 12:00:00.000 UTC [42] "
	const trouble = at + "53100 dup_x_1 ERROR:  could not extend file: No space left on device\n" +
		at + "01000 WARNING:  database \"up_x_1\" must be vacuumed within 9 transactions\n\tsoon\n" +
		at + "00000 LOG:  checkpoint starting: time\n" +
		"2030-01-31 12:00:00 0 [ERROR] InnoDB: Unable to lock ./ibdata1\n"
	long := strings.Repeat("x", maxLogLineBytes)
	output := at + "22P02 dup_x_1 ERROR:  invalid input syntax for type integer: \"private\n\tlines\"\n" +
		at + "01000 dup_x_1 WARNING:  private\n" + trouble + long + "more\nlast"

	var kept strings.Builder
	filter := logFilter{to: &kept}
	for _, b := range []byte(output) {
		_, _ = filter.Write([]byte{b})
	}
	filter.endLine()

	want := at + "22P02 dup_x_1 ERROR:  " + withheld + "\n" + at + "01000 dup_x_1 WARNING:  " + withheld + "\n"
	assert.Equal(t, want+trouble+long+"\nlast\n", kept.String())
}
