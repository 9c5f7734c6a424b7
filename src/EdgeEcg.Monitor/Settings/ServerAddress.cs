using System.Net;
using System.Security.Cryptography.X509Certificates;

namespace EdgeEcg.Monitor.Settings;

/// <summary>A clinic's address that is safe to send ECGs to: HTTPS, or plain HTTP on this machine.</summary>
internal sealed record ServerAddress
{
    private readonly Uri _root;

    private ServerAddress(Uri root) => _root = root;

    public bool IsLoopback => _root.Host == "localhost"
        || (IPAddress.TryParse(_root.DnsSafeHost, out var address) && IPAddress.IsLoopback(address));

    /// <exception cref="FormatException">Its message says what the address must be.</exception>
    public static ServerAddress Parse(string text)
    {
        if (!Uri.TryCreate(text.TrimEnd('/') + "/", UriKind.Absolute, out var root)
            || root is not { Scheme: "http" or "https", UserInfo: "", Query: "", Fragment: "" })
        {
            throw new FormatException("must be an address such as https://clinic.example, with no password or query");
        }

        var server = new ServerAddress(root);
        return root.Scheme == "https" || server.IsLoopback
            ? server
            : throw new FormatException("must start with https://, since plain HTTP is for loopback only");
    }

    public Uri Route(string relative) => new(_root, relative);

    /// <summary>A way to connect that calls nobody else: neither a redirect, nor what a certificate names.</summary>
    public SocketsHttpHandler Handler() => new()
    {
        AllowAutoRedirect = false,
        UseProxy = !IsLoopback,
        UseCookies = false,
        SslOptions = new()
        {
            CertificateChainPolicy =
                new() { DisableCertificateDownloads = true, RevocationMode = X509RevocationMode.NoCheck },
        },
    };

    public override string ToString() => _root.AbsoluteUri.TrimEnd('/');
}
