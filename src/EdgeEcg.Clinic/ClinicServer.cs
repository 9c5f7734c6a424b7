using System.Net.Sockets;
using System.Security.Cryptography;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Standards;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;

namespace EdgeEcg.Clinic;

/// <summary>A running clinic. Disposing of it stops it.</summary>
internal sealed class ClinicServer : IAsyncDisposable
{
    // An upload that is cut short was not acknowledged, so its device sends it again.
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(1);

    private readonly WebApplication _app;
    private bool _stopped;

    private ClinicServer(WebApplication app, ClinicState state)
    {
        (_app, State) = (app, state);
        Addresses = [.. app.Urls.Select(Listening.ForPeople)];
    }

    /// <summary>Where it listens, with the ports that it really got.</summary>
    public IReadOnlyList<Uri> Addresses { get; }

    public Uri Address => Addresses[0];

    /// <summary>Its staff, devices and records.</summary>
    public ClinicState State { get; }

    internal IServiceProvider Services => _app.Services;

    /// <summary>Returns when the clinic is ready for requests.</summary>
    /// <exception cref="ClinicException">A URL, the certificate or the database cannot be used.</exception>
    public static async Task<ClinicServer> StartAsync(ClinicOptions options, CancellationToken cancellation = default)
    {
        var urls = Listening.CheckedUrls(options.Urls);
        var certificate = Listening.CertificateSettings(options, urls);
        var state = await ClinicState.OpenAsync(options, create: true, cancellation);
        var app = ClinicApp.Build(options, state.Database, urls, certificate);
        try
        {
            await state.UseAsync<ClinicDb>(_ => ScaleArea.PrepareAsync(app.Services, cancellation));
            await app.StartAsync(cancellation);
            var server = new ClinicServer(app, state);
            await state.RememberAddressAsync(server.Address, cancellation);
            return server;
        }
        catch (Exception fault)
        {
            await app.DisposeAsync();
            await state.DisposeAsync();
            if (Explain(fault, options.Urls.Contains("https:", StringComparison.OrdinalIgnoreCase)) is { } cause)
            {
                throw new ClinicException($"The clinic cannot listen on {options.Urls}: {cause}", fault);
            }

            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _stopped, true))
        {
            return;
        }

        using var patience = new CancellationTokenSource(LongestStop);
        await _app.StopAsync(patience.Token);
        await _app.DisposeAsync();
        await State.DisposeAsync();
    }

    private static string? Explain(Exception fault, bool https) => fault switch
    {
        { InnerException: AddressInUseException } => "the port is in use. Stop what uses it, or choose another.",
        IOException or SocketException or UnauthorizedAccessException => fault.Message,
        CryptographicException or InvalidOperationException or NotSupportedException or ArgumentException when https =>
            $"the certificate cannot be used; check its file, key and password. {fault.Message}",
        _ => null,
    };
}
