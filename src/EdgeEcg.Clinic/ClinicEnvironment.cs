using System.Globalization;
using System.Net;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Notifying;

namespace EdgeEcg.Clinic;

/// <summary>
/// The settings that come from the environment, since other users can read a command line. Each may instead lie in the
/// file that <c>NAME_FILE</c> names, as container secrets do.
/// </summary>
internal sealed class ClinicEnvironment(Func<string, string?> variable)
{
    public const string Database = "EDGE_ECG_DATABASE";
    public const string S3Url = "EDGE_ECG_S3_URL";
    public const string SmtpUrl = "EDGE_ECG_SMTP_URL";
    public const string WebhookNetworks = "EDGE_ECG_WEBHOOK_NETWORKS";

    private const string MailFrom = "EDGE_ECG_MAIL_FROM";
    private const string Otlp = "OTEL_EXPORTER_OTLP_";

    /// <exception cref="ClinicException">A setting is wrong, or lacks one that goes with it.</exception>
    public ClinicOptions Read() => new()
    {
        Database = Get(Database),
        S3 = Web(S3Url) is { } s3
            ? new(
                s3,
                Needed("EDGE_ECG_S3_BUCKET", S3Url),
                Needed("EDGE_ECG_S3_ACCESS_KEY", S3Url),
                Needed("EDGE_ECG_S3_SECRET_KEY", S3Url),
                Get("EDGE_ECG_S3_REGION") ?? "us-east-1")
            : Get("EDGE_ECG_S3_BUCKET") is null ? null : throw Wrong($"EDGE_ECG_S3_BUCKET needs {S3Url} too."),
        Mail = Mail(),
        Metrics = Metrics(),
        PublicUrl = Get("EDGE_ECG_PUBLIC_URL") is { } url ? Listening.CheckedAddress(url) : null,
        Proxies = Networks("EDGE_ECG_PROXIES"),
        WebhookNetworks = Networks(WebhookNetworks),
    };

    private static ClinicException Wrong(string message) => ClinicException.WrongUsage(message);

    private MailSettings? Mail()
    {
        if (Get(SmtpUrl) is not { } text)
        {
            return null;
        }

        if (!Uri.TryCreate(text, UriKind.Absolute, out var url)
            || url is not { Scheme: "smtp" or "smtps", UserInfo: "", Host.Length: > 0 })
        {
            throw Wrong($"{SmtpUrl} must be smtp://HOST:PORT or smtps://HOST:PORT, without a name or password.");
        }

        var (from, user) = (Needed(MailFrom, SmtpUrl), Get("EDGE_ECG_SMTP_USER"));
        return MailSender.IsAddress(from)
            ? new(url, from, user, user is null ? null : Needed("EDGE_ECG_SMTP_PASSWORD", "EDGE_ECG_SMTP_USER"))
            : throw Wrong($"{MailFrom} must be one e-mail address, without a name.");
    }

    private MetricsSettings? Metrics()
    {
        const string Interval = "OTEL_METRIC_EXPORT_INTERVAL";
        var url = Web($"{Otlp}METRICS_ENDPOINT", plain: true) ?? (Web($"{Otlp}ENDPOINT", plain: true) is { } root
            ? new Uri($"{root.AbsoluteUri.TrimEnd('/')}/v1/metrics")
            : null);
        return url is null ? null
            : int.TryParse(Get(Interval) ?? "60000", CultureInfo.InvariantCulture, out var ms) && ms > 0
                ? new(url, TimeSpan.FromMilliseconds(ms), Get($"{Otlp}HEADERS"))
                : throw Wrong($"{Interval} must be a number of milliseconds.");
    }

    /// <param name="plain">Whether plain HTTP may leave the machine, as it may with nothing of a patient in it.</param>
    private Uri? Web(string name, bool plain = false) => Get(name) is not { } text ? null
        : !Uri.TryCreate(text, UriKind.Absolute, out var url) || url is not { Scheme: "http" or "https", UserInfo: "" }
            ? throw Wrong($"{name} must be an http or https URL, without a name or password.")
        : plain || url.IsLoopback || url.Scheme == Uri.UriSchemeHttps ? url
        : throw Wrong($"{name} would carry ECGs unencrypted. Plain HTTP is for loopback only: use https.");

    private IPNetwork[] Networks(string name) => Array.ConvertAll(
        (Get(name) ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries),
        text => IPNetwork.TryParse(text, out var network)
            ? network
            : throw Wrong($"{name} takes networks such as 10.1.0.0/16, with commas between, and not '{text}'."));

    private string Needed(string name, string by) => Get(name) ?? throw Wrong($"{by} needs {name} too.");

    private string? Get(string name)
    {
        if (variable(name) is { Length: > 0 } value)
        {
            return value;
        }

        try
        {
            return variable($"{name}_FILE") is { Length: > 0 } path ? File.ReadAllText(path).TrimEnd('\r', '\n') : null;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new ClinicException($"{name}_FILE cannot be read. {fault.Message}", fault);
        }
    }
}
