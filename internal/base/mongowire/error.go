package mongowire

import (
	"fmt"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"
)

// Code is one of MongoDB's error codes.
type Code struct {
	Number int32
	Name   string
}

// MongoDB's error codes.
var (
	InternalError             = Code{1, "InternalError"}
	BadValue                  = Code{2, "BadValue"}
	UserNotFound              = Code{11, "UserNotFound"}
	Unauthorized              = Code{13, "Unauthorized"}
	Overflow                  = Code{15, "Overflow"}
	ProtocolError             = Code{17, "ProtocolError"}
	AuthenticationFailed      = Code{18, "AuthenticationFailed"}
	IllegalOperation          = Code{20, "IllegalOperation"}
	InvalidBSON               = Code{22, "InvalidBSON"}
	RoleNotFound              = Code{31, "RoleNotFound"}
	CursorNotFound            = Code{43, "CursorNotFound"}
	InvalidRoleModification   = Code{49, "InvalidRoleModification"}
	CommandNotFound           = Code{59, "CommandNotFound"}
	InvalidNamespace          = Code{73, "InvalidNamespace"}
	OperationFailed           = Code{96, "OperationFailed"}
	NotImplemented            = Code{238, "NotImplemented"}
	CursorInUse               = Code{292, "CursorInUse"}
	MechanismUnavailable      = Code{334, "MechanismUnavailable"}
	UnsupportedOpQueryCommand = Code{352, "UnsupportedOpQueryCommand"}
	Interrupted               = Code{11601, "Interrupted"}
	RoleExists                = Code{51002, "Location51002"}
	UserExists                = Code{51003, "Location51003"}
)

// Error is a failure that is safe to show to the client.
type Error struct {
	Code    Code
	Message string
}

// Errorf makes an Error.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Message }

// Reply is the error as the body of a reply.
func (e *Error) Reply() bson.Raw {
	reply := bsoncore.NewDocumentBuilder().
		AppendDouble("ok", 0).
		AppendString("errmsg", e.Message).
		AppendInt32("code", e.Code.Number).
		AppendString("codeName", e.Code.Name)
	return bson.Raw(reply.Build())
}
