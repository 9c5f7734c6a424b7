namespace EdgeEcg.Clinic;

/// <summary>How a <see cref="ClinicServer"/> runs.</summary>
public sealed record ClinicOptions
{
    public const string DefaultUrl = "http://127.0.0.1:5080";

    /// <summary>The folder for the database and keys. It is made when missing.</summary>
    public required string StateFolder { get; init; }

    /// <summary>Where to listen, with semicolons between. Port 0 takes a free one. HTTP is for loopback only.</summary>
    public string Urls { get; init; } = DefaultUrl;

    /// <summary>A PEM or PKCS #12 file for HTTPS. Without it, Kestrel's default certificate setting serves.</summary>
    public string? CertificatePath { get; init; }

    /// <summary>The private key of a PEM certificate.</summary>
    public string? CertificateKeyPath { get; init; }

    /// <summary>Takes a line for each arrival, refusal and fault. Null keeps the clinic quiet.</summary>
    public TextWriter? Log { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    internal Access.RateLimits RateLimits { get; init; } = new();
}
