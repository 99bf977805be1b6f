package postgres

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// These are the types of the client's messages. The server sends copyData too.
const (
	query        = 'Q'
	parse        = 'P'
	bind         = 'B'
	describe     = 'D'
	execute      = 'E'
	closeMessage = 'C'
	syncMessage  = 'S'
	flush        = 'H'
	functionCall = 'F'
	copyData     = 'd'
	copyDone     = 'c'
	copyFail     = 'f'
	terminate    = 'X'
)

// These are the types of the server's messages that the gateway looks into.
const (
	parseComplete        = '1'
	bindComplete         = '2'
	closeComplete        = '3'
	parameterDescription = 't'
	rowDescription       = 'T'
	noData               = 'n'
	dataRow              = 'D'
	copyInResponse       = 'G'
	commandComplete      = 'C'
	emptyQueryResponse   = 'I'
	portalSuspended      = 's'
	readyForQuery        = 'Z'
	parameterStatus      = 'S'
	noticeResponse       = 'N'
	errorResponse        = 'E'
)

// notInTransaction is the status in a ReadyForQuery on an idle connection.
const notInTransaction = 'I'

// These are the SQLSTATE codes that the gateway sends or looks for.
const (
	protocolViolation      = "08P01"
	invalidParameterValue  = "22023"
	invalidAuthorization   = "28000"
	invalidPassword        = "28P01"
	insufficientPrivilege  = "42501"
	undefinedObject        = "42704"
	tooManyConnections     = "53300"
	programLimitExceeded   = "54000"
	cantChangeRuntimeParam = "55P02"
	adminShutdown          = "57P01"
	cannotConnectNow       = "57P03"
)

// A message's header is its type, and then a length that counts itself and the body.
const (
	kindBytes   = 1
	lengthBytes = 4
	headerBytes = kindBytes + lengthBytes
)

// maxLoginBytes bounds a message from a client that has not logged in.
const maxLoginBytes = 10_000

var errMalformed = gateway.Refusal("A message was malformed.")

// readHeader gives the next message's type, and the size of its body.
func readHeader(in *bufio.Reader) (kind byte, size int, err error) {
	header, err := gateway.Take(in, headerBytes)
	if err != nil {
		return 0, 0, err
	}
	length := int32(binary.BigEndian.Uint32(header[kindBytes:]))
	if length < lengthBytes {
		return 0, 0, errMalformed
	}
	return header[0], int(length) - lengthBytes, nil
}

// writeHeader leaves an error in the writer, where the next write or flush finds it.
func writeHeader(out *bufio.Writer, kind byte, size int) {
	header := append(out.AvailableBuffer(), kind)
	header = binary.BigEndian.AppendUint32(header, uint32(lengthBytes+size))
	_, _ = out.Write(header)
}

func writeMessage(out *bufio.Writer, kind byte, body []byte) error {
	writeHeader(out, kind, len(body))
	_, err := out.Write(body)
	return err
}

// readSized reads a length that counts itself, and the body after it. It serves until the client has logged in.
func readSized(r io.Reader) ([]byte, error) {
	var length uint32
	if err := binary.Read(r, binary.BigEndian, &length); err != nil {
		return nil, err
	}
	if length < lengthBytes || length > maxLoginBytes {
		return nil, errMalformed
	}
	body := make([]byte, length-lengthBytes)
	if _, err := io.ReadFull(r, body); err != nil {
		return nil, err
	}
	return body, nil
}

// send encodes messages of the gateway's own, and sends them in one write.
func send[M pgproto3.Message](w io.Writer, messages ...M) error {
	var encoded []byte
	for _, message := range messages {
		var err error
		encoded, err = message.Encode(encoded)
		if err != nil {
			return err
		}
	}
	_, err := w.Write(encoded)
	return err
}

// sendFatal tells the client why its connection ends, which it does whether or not the client hears.
func sendFatal(client io.Writer, code, message string) {
	_ = send(client, &pgproto3.ErrorResponse{Severity: "FATAL", SeverityUnlocalized: "FATAL", Code: code, Message: message})
}
