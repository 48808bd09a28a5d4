"""The package's version. A test keeps it equal to that of `package.xml`."""

VERSION = "0.1.0"
