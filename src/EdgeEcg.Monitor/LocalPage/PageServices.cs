using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.LocalPage;

internal static class PageServices
{
    /// <summary>The services that the settings ask for. The host starts, stops and disposes of them.</summary>
    public static IEnumerable<IHostedService> For(Switchboard board) => [];
}
