using System.Net;

namespace EdgeEcg.Clinic;

/// <summary>Where a clinic keeps its state, and how a <see cref="ClinicServer"/> runs.</summary>
internal sealed record ClinicOptions
{
    public const string DefaultUrl = "http://127.0.0.1:5080";

    /// <summary>The folder for a SQLite database. It is made when missing, and unused beside a database.</summary>
    public string? StateFolder { get; init; }

    /// <summary>A PostgreSQL connection string. With it, the process keeps nothing of its own.</summary>
    public string? Database { get; init; }

    /// <summary>Null keeps waveforms in the database.</summary>
    public S3Settings? S3 { get; init; }

    /// <summary>Null sends no e-mail.</summary>
    public MailSettings? Mail { get; init; }

    /// <summary>Null exports no metrics.</summary>
    public MetricsSettings? Metrics { get; init; }

    /// <summary>Where to listen, with semicolons between. Port 0 takes a free one. HTTP is for loopback only.</summary>
    public string Urls { get; init; } = DefaultUrl;

    /// <summary>The clinic as people reach it, for links. By default, where it last listened.</summary>
    public Uri? PublicUrl { get; init; }

    /// <summary>The proxies whose forwarded headers are believed, beside loopback.</summary>
    public IReadOnlyList<IPNetwork> Proxies { get; init; } = [];

    /// <summary>The private or loopback networks that a webhook may be in.</summary>
    public IReadOnlyList<IPNetwork> WebhookNetworks { get; init; } = [];

    /// <summary>The kinds of job that this replica leaves in the queue for others.</summary>
    public IReadOnlyList<string> SkippedJobs { get; init; } = [];

    /// <summary>A PEM or PKCS #12 file for HTTPS. Without it, Kestrel's default certificate setting serves.</summary>
    public string? CertificatePath { get; init; }

    /// <summary>The private key of a PEM certificate.</summary>
    public string? CertificateKeyPath { get; init; }

    /// <summary>Takes a line for each arrival, refusal and fault. Null keeps the clinic quiet.</summary>
    public TextWriter? Log { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    internal Access.RateLimits RateLimits { get; init; } = new();

    /// <summary>A record would print its secrets.</summary>
    public override string ToString() => nameof(ClinicOptions);
}

/// <param name="Url">The service, without the bucket.</param>
internal sealed record S3Settings(Uri Url, string Bucket, string AccessKey, string SecretKey, string Region)
{
    public override string ToString() => $"{Bucket} at {Url}";
}

/// <param name="Url">An smtp or smtps URL.</param>
internal sealed record MailSettings(Uri Url, string From, string? User = null, string? Password = null)
{
    public override string ToString() => $"{Url}";
}

/// <param name="Url">Where a collector takes metrics, as OTLP over HTTP.</param>
/// <param name="Headers">As <c>name=value</c>, with commas between.</param>
internal sealed record MetricsSettings(Uri Url, TimeSpan Interval, string? Headers = null)
{
    public override string ToString() => $"{Url}";
}
