using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Phalanx.Mqtt.Tests.Support;

internal static class Certificates
{
    /// <summary>
    /// Writes a root as NAME-ca.pem, and a certificate two steps below it: with its intermediate as NAME.pem, without as
    /// NAME-alone.pem, and its key as NAME.key.
    /// </summary>
    public static void Make(TemporaryFolder folder, string name, IPAddress host)
    {
        static ECDsa NewKey() => ECDsa.Create(ECCurve.NamedCurves.nistP256);
        static CertificateRequest Request(string subject, ECDsa key, X509Extension extension) =>
            new($"CN={subject}", key, HashAlgorithmName.SHA256) { CertificateExtensions = { extension } };
        using ECDsa rootKey = NewKey(), middleKey = NewKey(), key = NewKey();
        DateTimeOffset now = DateTimeOffset.UtcNow;
        X509Extension signs = X509BasicConstraintsExtension.CreateForCertificateAuthority();
        SubjectAlternativeNameBuilder names = new();
        names.AddIpAddress(host);

        using X509Certificate2 root = Request($"{name} root", rootKey, signs).CreateSelfSigned(now.AddDays(-3), now.AddDays(3));
        using X509Certificate2 middle = Request($"{name} middle", middleKey, signs).Create(root, now.AddDays(-2), now.AddDays(2), [1]);
        using X509Certificate2 signer = middle.CopyWithPrivateKey(middleKey);
        using X509Certificate2 leaf = Request(name, key, names.Build()).Create(signer, now.AddDays(-1), now.AddDays(1), [2]);
        folder.Write($"{name}-ca.pem", root.ExportCertificatePem());
        folder.Write($"{name}.pem", $"{leaf.ExportCertificatePem()}\n{middle.ExportCertificatePem()}\n");
        folder.Write($"{name}-alone.pem", leaf.ExportCertificatePem());
        folder.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem());
    }
}
