using EdgeEcg.Monitor.Screening;
using EdgeEcg.Monitor.Settings;
using Microsoft.Extensions.Hosting;

namespace EdgeEcg.Monitor.LocalPage;

internal static class PageServices
{
    /// <summary>The services that the settings ask for. The host starts, stops and disposes of them.</summary>
    public static IEnumerable<IHostedService> For(Switchboard board)
    {
        if (!board.Settings.Page.IsOn)
        {
            return [];
        }

        if (board.Settings.Profile != Profile.Clinic)
        {
            return [new PageServer(board, screening: null)];
        }

        var register = new Register(board);
        return [register, new PageServer(board, new ScreeningRoutes(new Desk(board, register), register))];
    }
}
