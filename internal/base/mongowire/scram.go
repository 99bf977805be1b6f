package mongowire

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"

	"github.com/xdg-go/scram"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// Mechanism is the one way to log in.
const Mechanism = "SCRAM-SHA-256"

const (
	// iterations is the least that drivers accept. Passwords are long and random, so more would add only delay.
	iterations = 4096
	saltBytes  = 28
	// conversationID never varies, because a connection has one conversation at a time.
	conversationID = 1
)

// ErrLoginFailed is the answer to every failed login, whatever the reason.
var ErrLoginFailed = Errorf(AuthenticationFailed, "Authentication failed.")

var decoyKey = []byte(rand.Text())

// Credentials verify a password without revealing it.
type Credentials struct {
	Salt       []byte `json:"salt"`
	Iterations int    `json:"iterations"`
	StoredKey  []byte `json:"stored_key"`
	ServerKey  []byte `json:"server_key"`
}

// NewCredentials salts and hashes a password.
func NewCredentials(password string) (Credentials, error) {
	client, err := scram.SHA256.NewClient("", password, "")
	if err != nil || password == "" {
		return Credentials{}, Errorf(BadValue, "the password is empty or holds a character that SASLprep forbids")
	}
	salt := make([]byte, saltBytes)
	rand.Read(salt)
	keys, err := client.GetStoredCredentialsWithError(scram.KeyFactors{Salt: string(salt), Iters: iterations})
	if err != nil {
		return Credentials{}, err
	}
	return Credentials{Salt: salt, Iterations: iterations, StoredKey: keys.StoredKey, ServerKey: keys.ServerKey}, nil
}

func (c Credentials) stored() scram.StoredCredentials {
	return scram.StoredCredentials{
		KeyFactors: scram.KeyFactors{Salt: string(c.Salt), Iters: c.Iterations},
		StoredKey:  c.StoredKey,
		ServerKey:  c.ServerKey,
	}
}

// decoy makes up credentials for an unknown user, so that the login fails no sooner than a known
// user's would. Like a real salt, its salt is the same at each attempt. No password fits.
func decoy(user string) Credentials {
	mac := hmac.New(sha256.New, decoyKey)
	mac.Write([]byte(user))
	key := make([]byte, sha256.Size)
	rand.Read(key)
	return Credentials{Salt: mac.Sum(nil)[:saltBytes], Iterations: iterations, StoredKey: key, ServerKey: key}
}

// Login is the server's side of one connection's SCRAM conversations.
type Login struct {
	// Lookup finds the credentials of a user of the database that the client logs in to.
	Lookup func(database, user string) (Credentials, bool)
	// Admit is called once the user has proved the password behind the credentials. An error fails the login.
	Admit func(user string, proved Credentials) error

	conversation *scram.ServerConversation
	credentials  Credentials
	skipEmpty    bool
}

type saslReply struct {
	ConversationID int32  `bson:"conversationId"`
	Done           bool   `bson:"done"`
	Payload        []byte `bson:"payload"`
}

// Start answers saslStart.
func (l *Login) Start(request Message) (bson.Raw, error) {
	l.conversation = nil
	if mechanism, _ := request.Body.Lookup("mechanism").StringValueOK(); mechanism != Mechanism {
		return nil, Errorf(MechanismUnavailable, "the only authentication mechanism is %s", Mechanism)
	}
	server, err := scram.SHA256.NewServer(func(user string) (scram.StoredCredentials, error) {
		l.credentials = decoy(user)
		if known, ok := l.Lookup(request.Database, user); ok {
			l.credentials = known
		}
		return l.credentials.stored(), nil
	})
	if err != nil {
		return nil, err
	}
	conversation := server.NewConversation()
	challenge, err := conversation.Step(payload(request))
	if err != nil {
		return nil, ErrLoginFailed
	}
	l.conversation = conversation
	l.skipEmpty, _ = request.Body.Lookup("options", "skipEmptyExchange").BooleanOK()
	return OK(saslReply{ConversationID: conversationID, Payload: []byte(challenge)})
}

// Continue answers saslContinue.
func (l *Login) Continue(request Message) (bson.Raw, error) {
	conversation := l.conversation
	l.conversation = nil
	if conversation == nil {
		return nil, Errorf(ProtocolError, "No SASL session state found")
	}
	if conversation.Valid() {
		// The user is in already, and this is an older driver's last, empty, exchange.
		return OK(saslReply{ConversationID: conversationID, Done: true, Payload: []byte{}})
	}
	signature, err := conversation.Step(payload(request))
	if err != nil || !conversation.Valid() {
		return nil, ErrLoginFailed
	}
	if err := l.Admit(conversation.Username(), l.credentials); err != nil {
		return nil, err
	}
	// Older drivers end with one more, empty, exchange.
	if !l.skipEmpty {
		l.conversation = conversation
	}
	return OK(saslReply{ConversationID: conversationID, Done: l.skipEmpty, Payload: []byte(signature)})
}

func payload(request Message) string {
	_, data, _ := request.Body.Lookup("payload").BinaryOK()
	return string(data)
}
