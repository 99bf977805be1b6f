name: cubby
version: ${VERSION}
version_schema: none
arch: ${ARCH}
section: database
maintainer: The Cubby authors
license: MIT
description: MariaDB, PostgreSQL and MongoDB databases in a click or a curl
depends:
  - adduser
  - postgresql
  - mariadb-server-core | mariadb-server-core-10.6 | mariadb-server
  - mariadb-client
  - tzdata
recommends:
  - tzdata-legacy
contents:
  - { src: "${TREE}/cubby", dst: /usr/bin/cubby, expand: true }
  - { src: docs, dst: /usr/share/doc/cubby/docs, type: tree }
  - { src: README.md, dst: /usr/share/doc/cubby/README.md }
  - { src: LICENSE, dst: /usr/share/doc/cubby/copyright }
  - { src: scripts/deb/cubby.service, dst: /lib/systemd/system/cubby.service, file_info: { mode: 0644 } }
  - { src: scripts/deb/cubby.env, dst: /etc/cubby/cubby.env, type: config|noreplace, file_info: { mode: 0640 } }
scripts:
  postinstall: scripts/deb/postinst
  preremove: scripts/deb/prerm
