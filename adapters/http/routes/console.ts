/** `/console/FILE`: the console's scripts and styles. They hold no data, and must load before a token can be asked for. */
import Negotiator from 'negotiator';
import { assetNamed } from '../../console/assets.ts';
import type { Routes } from '../context.ts';
import { HttpError } from '../problems.ts';

export const consoleRoutes: Routes = (app) => {
  app.get<{ Params: { file: string } }>('/console/:file', { config: { needs: 'nothing' } }, (request, reply) => {
    const asset = assetNamed(request.params.file);
    if (asset === undefined) throw new HttpError(404, 'the console has no such file');
    reply.headers({ etag: asset.etag, 'cache-control': 'no-cache', vary: 'Accept-Encoding' });
    if (request.headers['if-none-match'] === asset.etag) return reply.code(304).send();
    if (new Negotiator(request.raw).encoding(['gzip', 'identity']) !== 'gzip')
      return reply.type(asset.type).send(asset.bytes);
    return reply.type(asset.type).header('content-encoding', 'gzip').send(asset.gzipped);
  });
};
