using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Phalanx.Files.Input;

namespace Phalanx.Mqtt.Transport;

/// <summary>The login and certificates of a connection, or those that an embedded broker asks for.</summary>
internal sealed class Security
{
    public const string UsernameVariable = "PHALANX_MQTT_USERNAME";
    public const string PasswordVariable = "PHALANX_MQTT_PASSWORD";
    private const int MostBytes = 1 << 20;
    private const int LongestLogin = 4096;

    public string? Username { get; private init; }

    public string? Password { get; private init; }

    public bool UsesTls { get; private init; }

    /// <summary>The authorities to trust in place of the system's.</summary>
    public X509Certificate2Collection? Authorities { get; private init; }

    /// <summary>This side's own certificate, with its key and the intermediate certificates that follow it in its file.</summary>
    public SslStreamCertificateContext? Certificate { get; private init; }

    /// <exception cref="InputException">A file is unreadable, or the options contradict each other.</exception>
    public static Security Load(NetworkOptions options)
    {
        static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
        string? username = options.Username is { Length: > 0 } given ? given : Variable(UsernameVariable);
        string? password = options.PasswordFile is { } file ? ReadPassword(file) : Variable(PasswordVariable);
        if (password is not null && username is null)
        {
            throw new InputException(new Place("--username"), $"a password needs a user name. Give --username, or set {UsernameVariable}.");
        }

        if (username?.Length > LongestLogin || password?.Length > LongestLogin)
        {
            throw new InputException(new Place("--username"), $"a user name or password may have {LongestLogin} characters at most.");
        }

        if (options.Key is not null && options.Certificate is null)
        {
            throw new InputException(new Place("--key"), "a key needs its certificate. Give --certificate.");
        }

        return new()
        {
            Username = username,
            Password = password,
            UsesTls = options.Tls || options.CaFile is not null || options.Certificate is not null,
            Authorities = options.CaFile is { } authorities ? ReadAuthorities(authorities) : null,
            Certificate = options.Certificate is { } certificate ? ReadCertificate(certificate, options.Key ?? certificate) : null,
        };
    }

    private static string ReadPassword(string path) => TextFile.Read(path, MostBytes).TrimEnd('\r', '\n') switch
    {
        { Length: > 0 } password when !password.Contains('\n') => password,
        _ => throw new InputException(new Place(path), "this file must hold the password alone, on one line."),
    };

    private static X509Certificate2Collection ReadAuthorities(string path)
    {
        X509Certificate2Collection authorities = [];
        try
        {
            authorities.ImportFromPem(TextFile.Read(path, MostBytes));
        }
        catch (CryptographicException)
        {
            authorities.Clear();
        }

        return authorities.Count > 0
            ? authorities
            : throw new InputException(new Place(path), "this holds no certificate in PEM format.");
    }

    private static SslStreamCertificateContext ReadCertificate(string path, string keyPath)
    {
        try
        {
            string text = TextFile.Read(path, MostBytes);
            X509Certificate2Collection chain = [];
            chain.ImportFromPem(text);

            // Windows cannot use a key that was read from PEM for TLS until it has been through PKCS #12.
            using var read = X509Certificate2.CreateFromPem(text, TextFile.Read(keyPath, MostBytes));
            X509Certificate2 own = X509CertificateLoader.LoadPkcs12(read.Export(X509ContentType.Pkcs12), password: null);
            return SslStreamCertificateContext.Create(own, [.. chain.Skip(1)], offline: true);
        }
        catch (Exception e) when (e is CryptographicException or ArgumentException)
        {
            throw new InputException(
                new Place(path), "this must be a certificate in PEM format, with its unencrypted key in the same file or in --key.");
        }
    }
}
