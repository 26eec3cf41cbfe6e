using System.Net;
using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using MQTTnet.Channel;

namespace Phalanx.Mqtt.Transport;

/// <summary>
/// Opens TLS connections, and knows when one failed for a certificate. MQTTnet's own TLS sends no intermediate certificates,
/// and does not pass on why a broker hung up.
/// </summary>
internal sealed partial class TlsDialer(IMqttClientStreamProvider sockets, string host, Security security) : IMqttClientStreamProvider
{
    /// <summary>An alert is lost if a reset overtakes it. So many hang-ups in a row on a shown certificate say the same.</summary>
    private const int HangUpsThatRefuse = 5;

    private volatile string? _refusal;
    private volatile bool _hasShownCertificate;
    private int _hangUps;

    public async Task<Stream> ConnectAsync(EndPoint brokerEndPoint, CancellationToken cancellationToken)
    {
        _refusal = null;
        _hasShownCertificate = false;
        WatchedStream stream = new(await sockets.ConnectAsync(brokerEndPoint, cancellationToken), Notice);
        try
        {
            await stream.AuthenticateAsClientAsync(Options(), cancellationToken);
            _hasShownCertificate = stream.IsMutuallyAuthenticated;
            return stream;
        }
        catch (Exception e)
        {
            Notice(e);
            await stream.DisposeAsync();
            if (e is AuthenticationException)
            {
                throw new IOException(e.Message, e);
            }

            throw;
        }
    }

    /// <summary>Call once after each failed attempt. Gives its cause if that was a certificate, and otherwise null.</summary>
    public string? ExplainFailure()
    {
        _hangUps = _hasShownCertificate ? _hangUps + 1 : 0;
        return _refusal ?? (_hangUps >= HangUpsThatRefuse ? ClientRefusal() : null);
    }

    // OpenSSL and Windows name the alert only in words.
    [GeneratedRegex("alert.*(certificate|unknown ?ca|access ?denied)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex CertificateAlert();

    private string ClientRefusal() => security.Certificate is null
        ? "it asks for a client certificate. Give --certificate and --key"
        : "it refused the client certificate. See that the broker trusts its authority, that it has not expired, and that any "
            + "intermediate certificates follow it in the file";

    private void Notice(Exception? failure)
    {
        for (; failure is not null; failure = failure.InnerException)
        {
            if (CertificateAlert().IsMatch(failure.Message))
            {
                _refusal ??= ClientRefusal();
            }
        }
    }

    private SslClientAuthenticationOptions Options()
    {
        // A robot's network seldom reaches a revocation list, and the look-up would stall each reconnection.
        X509ChainPolicy? trust = null;
        if (security.Authorities is { } authorities)
        {
            trust = new() { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
            trust.CustomTrustStore.AddRange(authorities);
        }

        return new()
        {
            TargetHost = host,
            CertificateChainPolicy = trust,
            CertificateRevocationCheckMode = X509RevocationMode.NoCheck,
            ClientCertificateContext = security.Certificate,
            RemoteCertificateValidationCallback = (_, _, chain, errors) => Trusts(chain, errors),
        };
    }

    private bool Trusts(X509Chain? chain, SslPolicyErrors errors)
    {
        _refusal = errors switch
        {
            SslPolicyErrors.None => null,
            SslPolicyErrors.RemoteCertificateNameMismatch => $"its certificate is not for '{host}'. Use the name that it is for",
            _ when chain?.ChainStatus.Any(status => status.Status == X509ChainStatusFlags.NotTimeValid) ?? false =>
                "its certificate has expired, or is not valid yet. Check it, and this machine's clock",
            _ => "its certificate is not signed by a trusted authority. Name the authority with --ca-file",
        };
        return errors == SslPolicyErrors.None;
    }

    /// <summary>In TLS 1.3 a client's certificate is refused after the handshake, so the alert comes with the first read.</summary>
    private sealed class WatchedStream(Stream inner, Action<Exception> notice) : SslStream(inner)
    {
        public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
            ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            try
            {
                return await base.ReadAsync(buffer, cancellationToken);
            }
            catch (Exception e)
            {
                notice(e);
                throw;
            }
        }
    }
}
