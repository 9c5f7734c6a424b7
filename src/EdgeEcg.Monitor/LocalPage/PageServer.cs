using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EdgeEcg.Monitor.Storing;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.LocalPage;

/// <summary>Serves the page. A port or a certificate that cannot be had is a fault, and never stops the ECG.</summary>
internal sealed class PageServer : BackgroundService
{
    public const string NotServed = "page-not-served";

    private const int MostConnections = 100;
    private const int MostBodyBytes = 8 << 10;

    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(1);

    private readonly Switchboard _board;
    private readonly Pairings _pairings;
    private readonly Route[] _routes;

    public PageServer(Switchboard board, ScreeningRoutes? screening)
    {
        (_board, _pairings) = (board, new Pairings(board));
        _routes =
        [
            .. Assets.Routes(),
            .. new PairingRoutes(_pairings).All,
            .. new DeviceRoutes(board, _pairings, screening).All,
            .. screening?.All ?? [],
        ];
    }

    public override void Dispose()
    {
        _pairings.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            try
            {
                await ServeAsync(stoppingToken);
            }
            catch (Exception fault) when (StateFolder.IsFileFault(fault)
                || fault is SocketException or CryptographicException or InvalidOperationException or ArgumentException)
            {
                _board.SetFault(NotServed, $"The local page cannot be served, and is tried again. {fault.Message}");
                await Task.Delay(RetryAfter, _board.Time, stoppingToken);
            }
        }
    }

    private static WebApplication Build(string[] urls, X509Certificate2? certificate)
    {
        // No routing, no logging and no settings from the environment: it has little memory, and patient data.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSingleton<IHostLifetime, MonitorsLifetime>();
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxConcurrentConnections = MostConnections;
            kestrel.Limits.MaxRequestBodySize = MostBodyBytes;
            foreach (var url in urls.Select(text => new Uri(text)))
            {
                kestrel.Listen(IPAddress.Parse(url.Host), url.Port, listener =>
                {
                    listener.Protocols = HttpProtocols.Http1;
                    if (url.Scheme == Uri.UriSchemeHttps)
                    {
                        listener.UseHttps(certificate!);
                    }
                });
            }
        }).UseKestrelHttpsConfiguration();
        return builder.Build();
    }

    private async Task ServeAsync(CancellationToken stop)
    {
        var page = _board.Settings.Page;
        using var certificate = page.IsOnNetwork ? PageCertificate.Open(_board.Settings) : null;
        await using var app = Build(page.Urls!.Split(';'), certificate);
        app.Run(new Gate(_routes, _pairings, certificate, _board.Warn).HandleAsync);
        await app.StartAsync(stop);
        _board.SetFault(NotServed, null);
        Announce([.. app.Urls.Select(url => new Uri(url))], certificate);
        await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        using var patience = new CancellationTokenSource(StopPatience);
        await app.StopAsync(patience.Token);
    }

    private void Announce(Uri[] addresses, X509Certificate2? certificate)
    {
        foreach (var address in addresses)
        {
            // "Every interface" is not an address that a phone can open.
            var shown = address.Host is "0.0.0.0" or "[::]"
                ? new UriBuilder(address) { Host = Gate.NetworkName }.Uri
                : address;
            _board.Warn(address.Scheme == Uri.UriSchemeHttp
                ? $"The local page is at {shown}"
                : $"The local page is at {shown} for paired phones. Its certificate's SHA-256 is "
                    + $"{certificate!.GetCertHashString(HashAlgorithmName.SHA256)}.");
        }

        _board.Settings.Page.OnListening?.Invoke(addresses[0]);
    }

    /// <summary>Leaves Ctrl-C and SIGTERM to the monitor.</summary>
    private sealed class MonitorsLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
