// A self-signed certificate for 127.0.0.1. Node can sign but not make one, so this writes the DER.
import { X509Certificate, generateKeyPairSync, sign } from 'node:crypto';

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const size = body.length;
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size & 255];
  return Buffer.concat([Buffer.of(tag, ...length), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const integer = (value) => der(0x02, [value]);
const oid = (hex) => der(0x06, Buffer.from(hex, 'hex'));

const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));
const COMMON_NAME = oid('550403');
const SUBJECT_ALT_NAME = oid('551d11');

export function selfSigned(commonName) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const name = sequence(der(0x31, sequence(COMMON_NAME, der(0x0c, commonName))));
  const version3 = der(0xa0, integer(2));
  const validity = sequence(der(0x17, '200101000000Z'), der(0x18, '99991231235959Z'));
  const key = publicKey.export({ type: 'spki', format: 'der' });
  const address = sequence(SUBJECT_ALT_NAME, der(0x04, sequence(der(0x87, [127, 0, 0, 1]))));
  const extensions = der(0xa3, sequence(address));
  const body = sequence(
    version3,
    integer(1),
    ECDSA_WITH_SHA256,
    name,
    validity,
    name,
    key,
    extensions,
  );
  const signature = der(0x03, [0], sign('sha256', body, privateKey));
  return {
    cert_chain: Buffer.from(
      new X509Certificate(sequence(body, ECDSA_WITH_SHA256, signature)).toString(),
    ),
    private_key: Buffer.from(privateKey.export({ type: 'pkcs8', format: 'pem' })),
  };
}
