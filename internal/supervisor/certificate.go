package supervisor

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/cubbydb/cubby/internal/base/durable"
)

const (
	selfSignedCert  = "self-signed.crt"
	selfSignedKey   = "self-signed.key"
	selfSignedYears = 10
	// clockSkew is how far a client's clock may lag and still accept a new certificate.
	clockSkew = time.Hour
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

func (c *Certificate) isValidFor(host string) bool {
	leaf := c.config.Certificates[0].Leaf
	return leaf.VerifyHostname(host) == nil && time.Now().Before(leaf.NotAfter)
}

// SelfSigned gives the directory's own certificate for host. It stays the same while host does,
// so that clients can pin it.
func (d *Dir) SelfSigned(host string) (*Certificate, error) {
	chainFile := filepath.Join(d.path, selfSignedCert)
	keyFile := filepath.Join(d.path, selfSignedKey)
	if kept, err := LoadCertificate(chainFile, keyFile); err == nil && kept.isValidFor(host) {
		return kept, nil
	}
	chain, key, err := selfSign(host)
	if err != nil {
		return nil, err
	}
	if err := durable.WriteFile(keyFile, key); err != nil {
		return nil, err
	}
	if err := durable.WriteFile(chainFile, chain); err != nil {
		return nil, err
	}
	return LoadCertificate(chainFile, keyFile)
}

// selfSign makes a certificate for host and its private key, both in PEM.
func selfSign(host string) (chain, key []byte, err error) {
	signer, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	template := certificateTemplate(host)
	chainDER, err := x509.CreateCertificate(rand.Reader, template, template, signer.Public(), signer)
	if err != nil {
		return nil, nil, err
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(signer)
	if err != nil {
		return nil, nil, err
	}
	chain = pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: chainDER})
	key = pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})
	return chain, key, nil
}

func certificateTemplate(host string) *x509.Certificate {
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: host},
		NotBefore:   time.Now().Add(-clockSkew),
		NotAfter:    time.Now().AddDate(selfSignedYears, 0, 0),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	if ip := net.ParseIP(host); ip != nil {
		template.IPAddresses = []net.IP{ip}
	} else {
		template.DNSNames = []string{host}
	}
	return template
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
