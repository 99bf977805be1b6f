package supervisor

import (
	"crypto/tls"
	"os"
)

// Certificate is a chain and its private key, in PEM.
type Certificate struct {
	chain, key []byte
	config     *tls.Config
}

// LoadCertificate reads a certificate, and checks that the key is its own.
func LoadCertificate(chainFile, keyFile string) (*Certificate, error) {
	chain, err := os.ReadFile(chainFile)
	if err != nil {
		return nil, err
	}
	key, err := os.ReadFile(keyFile)
	if err != nil {
		return nil, err
	}
	return parseCertificate(chain, key)
}

func parseCertificate(chain, key []byte) (*Certificate, error) {
	pair, err := tls.X509KeyPair(chain, key)
	if err != nil {
		return nil, err
	}
	config := &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	return &Certificate{chain: chain, key: key, config: config}, nil
}

// Config serves the certificate. It is nil for a nil Certificate.
func (c *Certificate) Config() *tls.Config {
	if c == nil {
		return nil
	}
	return c.config
}

// installCertificate gives the server's account a copy, since it may not read the operator's files.
func (s site) installCertificate(owner account) (chainFile, keyFile string, err error) {
	chainFile = s.file("tls.crt")
	if err := owner.writeFile(chainFile, string(s.listen.TLS.chain)); err != nil {
		return "", "", err
	}
	keyFile = s.file("tls.key")
	if err := owner.writeFile(keyFile, string(s.listen.TLS.key)); err != nil {
		return "", "", err
	}
	return chainFile, keyFile, nil
}
