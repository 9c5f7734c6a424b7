using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.Peripherals;

internal static class PeripheralServices
{
    /// <summary>The services that the settings ask for. The host starts, stops and disposes of them.</summary>
    public static IEnumerable<IHostedService> For(Switchboard board) => [];
}
