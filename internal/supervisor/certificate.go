package supervisor

import (
	"cmp"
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
	selfSignedCert = "self-signed.crt"
	selfSignedKey  = "self-signed.key"
)

// Certificate is a chain and its private key, in PEM.
type Certificate struct {
	chain, key []byte
	config     *tls.Config
}

// LoadCertificate reads a certificate, and checks that the key is its own.
func LoadCertificate(chainFile, keyFile string) (*Certificate, error) {
	chain, chainErr := os.ReadFile(chainFile)
	key, keyErr := os.ReadFile(keyFile)
	pair, err := tls.X509KeyPair(chain, key)
	if err := cmp.Or(chainErr, keyErr, err); err != nil {
		return nil, err
	}
	return &Certificate{chain, key, &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}}, nil
}

// Config serves the certificate. It is nil for a nil Certificate.
func (c *Certificate) Config() *tls.Config {
	if c == nil {
		return nil
	}
	return c.config
}

// SelfSigned gives the directory's own certificate for host. It stays the same while host does,
// so that clients can pin it.
func (d *Dir) SelfSigned(host string) (*Certificate, error) {
	chainFile, keyFile := filepath.Join(d.path, selfSignedCert), filepath.Join(d.path, selfSignedKey)
	if kept, err := LoadCertificate(chainFile, keyFile); err == nil {
		if leaf := kept.config.Certificates[0].Leaf; leaf.VerifyHostname(host) == nil && time.Now().Before(leaf.NotAfter) {
			return kept, nil
		}
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: host}, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().AddDate(10, 0, 0),
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	if ip := net.ParseIP(host); ip != nil {
		template.IPAddresses = []net.IP{ip}
	} else {
		template.DNSNames = []string{host}
	}
	chain, chainErr := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	private, keyErr := x509.MarshalPKCS8PrivateKey(key)
	if err := cmp.Or(chainErr, keyErr); err != nil {
		return nil, err
	}
	err = cmp.Or(
		durable.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})),
		durable.WriteFile(chainFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: chain})))
	if err != nil {
		return nil, err
	}
	return LoadCertificate(chainFile, keyFile)
}

// installCertificate gives the server's account a copy, since it may not read the operator's files.
func (s site) installCertificate(owner account) (chainFile, keyFile string, err error) {
	chainFile, keyFile = s.file("tls.crt"), s.file("tls.key")
	return chainFile, keyFile, cmp.Or(owner.writeFile(chainFile, string(s.listen.TLS.chain)), owner.writeFile(keyFile, string(s.listen.TLS.key)))
}
