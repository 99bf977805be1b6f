package supervisor

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"path/filepath"
	"slices"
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

// loopbackNames are how clients on this machine, and those behind a tunnel to it, name the server.
var loopbackNames = []string{"localhost", "127.0.0.1", "::1"}

// SelfSigned gives the directory's own certificate, for host and for loopback. Clients may have pinned
// it, so it is replaced only once it has expired, or for a host beyond loopback that it does not name.
func (d *Dir) SelfSigned(host string) (*Certificate, error) {
	chainFile := filepath.Join(d.path, selfSignedCert)
	kept, err := LoadCertificate(chainFile, filepath.Join(d.path, selfSignedKey))
	if err == nil && kept.serves(host) {
		return kept, nil
	}
	if exists(chainFile) {
		d.log.Warn("replacing the self-signed certificate; clients that verify it need the new one", "file", chainFile, "host", host)
	}
	made, err := selfSign(host)
	if err != nil {
		return nil, err
	}
	// A full disk must not stop the start, since an admin frees space through Cubby.
	if err := d.keepSelfSigned(made); err != nil {
		d.log.Warn("cannot save the self-signed certificate; the next start makes another", "error", err)
	}
	return made, nil
}

func (c *Certificate) serves(host string) bool {
	leaf := c.config.Certificates[0].Leaf
	if time.Now().After(leaf.NotAfter) {
		return false
	}
	return slices.Contains(loopbackNames, host) || leaf.VerifyHostname(host) == nil
}

func (d *Dir) keepSelfSigned(c *Certificate) error {
	if err := durable.WriteFile(filepath.Join(d.path, selfSignedKey), c.key); err != nil {
		return err
	}
	return durable.WriteFile(filepath.Join(d.path, selfSignedCert), c.chain)
}

func selfSign(host string) (*Certificate, error) {
	signer, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := certificateTemplate(host)
	chainDER, err := x509.CreateCertificate(rand.Reader, template, template, signer.Public(), signer)
	if err != nil {
		return nil, err
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(signer)
	if err != nil {
		return nil, err
	}
	chain := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: chainDER})
	key := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})
	return parseCertificate(chain, key)
}

// certificateTemplate is not that of an authority, so a client that trusts it trusts nothing else.
func certificateTemplate(host string) *x509.Certificate {
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: host},
		NotBefore:   time.Now().Add(-clockSkew),
		NotAfter:    time.Now().AddDate(selfSignedYears, 0, 0),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	names := loopbackNames
	if !slices.Contains(names, host) {
		names = append([]string{host}, names...)
	}
	for _, name := range names {
		if ip := net.ParseIP(name); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, name)
		}
	}
	return template
}
