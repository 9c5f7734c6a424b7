using System.Net;
using static EdgeEcg.Monitor.Settings.SettingValues;

namespace EdgeEcg.Monitor.Settings;

/// <summary>The local page.</summary>
internal sealed record PageSettings
{
    public const string UrlsKey = "page.urls";
    public const string DefaultUrl = "http://127.0.0.1:5081";

    private const string Off = "off";

    public static IReadOnlyList<Setting> Keys { get; } =
    [
        new(UrlsKey, (s, text) => s with { Page = s.Page with { Urls = CheckedUrls(text) } }),
        new("page.certificate", (s, text) => s with { Page = s.Page with { Certificate = Name(text) } }),
        new("page.certificate_key", (s, text) => s with { Page = s.Page with { CertificateKey = Name(text) } }),
    ];

    /// <summary>Where it listens, with semicolons between. Null opens no port. Port 0 takes a free one.</summary>
    public string? Urls { get; init; }

    /// <summary>A PEM file for https. Without one, the device makes its own.</summary>
    public string? Certificate { get; init; }

    /// <summary>The certificate's private key, unless that is in the same file.</summary>
    public string? CertificateKey { get; init; }

    /// <summary>Tells a caller in the same process the first address, once the page answers there.</summary>
    public Action<Uri>? OnListening { get; init; }

    public bool IsOn => Urls is not null;

    /// <summary>Whether phones can reach it, and so be paired.</summary>
    public bool IsOnNetwork => Urls?.Contains("https:", StringComparison.Ordinal) == true;

    private static string? CheckedUrls(string text) => text == Off
        ? null
        : string.Join(';', text.Split(';', StringSplitOptions.TrimEntries).Select(CheckedUrl));

    // Kestrel takes a host that it cannot parse to mean every interface, so each URL is rebuilt from an address.
    private static string CheckedUrl(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out var url)
            || url is not { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Fragment: "" }
            || !IPAddress.TryParse(url.Host == "localhost" ? "127.0.0.1" : url.Host, out var address))
        {
            throw new FormatException($"must be {Off}, or URLs with an IP address and a port, such as {DefaultUrl}");
        }

        return url.Scheme == Uri.UriSchemeHttps || IPAddress.IsLoopback(address)
            ? $"{url.Scheme}://{new IPEndPoint(address, url.Port)}"
            : throw new FormatException("must be https on a network, since plain HTTP would show the ECG to others");
    }
}
