//! A private authority, and the certificates that it issues.

use std::sync::Arc;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::ServerConfig;
use rustls::pki_types::PrivateKeyDer;

pub(crate) struct Authority(CertifiedIssuer<'static, KeyPair>);

pub(crate) struct Identity {
    pub(crate) certificate: rcgen::Certificate,
    pub(crate) key: KeyPair,
}

impl Authority {
    pub(crate) fn new(name: &str) -> Self {
        let mut parameters = CertificateParams::default();
        parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        parameters.distinguished_name.push(DnType::CommonName, name);
        Self(CertifiedIssuer::self_signed(parameters, KeyPair::generate().unwrap()).unwrap())
    }

    pub(crate) fn pem(&self) -> String {
        self.0.pem()
    }

    pub(crate) fn issue(&self, host: &str) -> Identity {
        self.issue_until(host, 4000)
    }

    pub(crate) fn issue_until(&self, host: &str, year: i32) -> Identity {
        let key = KeyPair::generate().unwrap();
        let mut request = CertificateParams::new([host.into()]).unwrap();
        request.not_after = rcgen::date_time_ymd(year, 1, 1);
        Identity { certificate: request.signed_by(&key, &self.0).unwrap(), key }
    }
}

impl Identity {
    pub(crate) fn into_server(self) -> Arc<ServerConfig> {
        #[allow(deprecated, reason = "ring is the provider that the binary is built with")]
        let provider = rustls::crypto::ring::default_provider();
        let builder = ServerConfig::builder_with_provider(provider.into());
        let builder = builder.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        let key = PrivateKeyDer::Pkcs8(self.key.serialize_der().into());
        builder.with_single_cert(vec![self.certificate.into()], key).unwrap().into()
    }
}
